"""The filters of Šlajpah, Kamnik and Munih, with the acceleration carried along the legs from the stance foot."""
