# A hip exoskeleton: an Xsens MTi on the pelvis and one on each thigh, strapped on any way round.
# It gives hip angles, events and phase. Walking speed needs a shank or a foot.
# `ls /dev/serial/by-id` shows the names of your ports.
version: 1
wearer: {height_m: 1.75}
sensors:
  pelvis: {driver: xsens, port: /dev/serial/by-id/usb-pelvis, rate_hz: 200}
  left_thigh: {driver: xsens, port: /dev/serial/by-id/usb-left-thigh, rate_hz: 200}
  right_thigh: {driver: xsens, port: /dev/serial/by-id/usb-right-thigh, rate_hz: 200}
mounting: ~/.local/state/gait_estimation/hip-mounting.json
