"""The three filters of Tham, Abu Osman, Al Kouzbary and Aminian for the knee's angles in 3D."""
