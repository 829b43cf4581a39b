# All 18 angles: seven x-IMU3 on USB, and Moticon insoles through their desktop software on this computer.
# `ls /dev/serial/by-id` shows the names of your ports.
version: 1
wearer: {height_m: 1.75}
sensors:
  pelvis: {driver: ximu3, port: /dev/serial/by-id/usb-pelvis, rate_hz: 200}
  left_thigh: {driver: ximu3, port: /dev/serial/by-id/usb-left-thigh, rate_hz: 200}
  left_shank: {driver: ximu3, port: /dev/serial/by-id/usb-left-shank, rate_hz: 200}
  left_foot: {driver: ximu3, port: /dev/serial/by-id/usb-left-foot, rate_hz: 200}
  right_thigh: {driver: ximu3, port: /dev/serial/by-id/usb-right-thigh, rate_hz: 200}
  right_shank: {driver: ximu3, port: /dev/serial/by-id/usb-right-shank, rate_hz: 200}
  right_foot: {driver: ximu3, port: /dev/serial/by-id/usb-right-foot, rate_hz: 200}
  left_insole: {driver: moticon}
  right_insole: {driver: moticon}
timeout_s: 0.15  # the insoles' radio link delivers in bursts
mounting: ~/.local/state/gait_estimation/both-legs-mounting.json
