"""How far the filter trusts what it is told.

These are densities: a value's standard deviation after one second, of growth or of averaging. Roughness is the part
of a signal that is too quick to be movement; it stands for what falls between samples at an impact.
"""

# What the readings add
GYR = 0.003  # rad/√s
GYR_PER_RATE = 0.002  # √s; errors of scale and alignment
GYR_PER_ROUGHNESS = 0.05  # √s
HARD_ROUGHNESS = 1.5  # rad/s; beyond this the error grows faster than the roughness
USUAL_STEP_S = 0.01  # the step for which that holds; less falls between closer samples
ACC = 0.03  # m/s/√s, with the accelerometer's bias
ACC_PER_ROUGHNESS = 0.045  # √s
FOOT_ROUGHNESS = 2.0  # times a leg's: no flesh softens the foot's impacts
GLITCH_S = 0.1  # a doubted reading errs one way for about this long
BIAS_WALK = 0.0002  # rad/s/√s
BIAS_SETTLED_S = 30.0  # by then movement has shown what it can of the biases
LEVER_WALK = 0.007  # m/√s; quick enough to show a slip within a few strides

# How well the two sides of a joint agree
JOINT = 0.005  # m/s √s
JOINT_PER_RATE = 0.0015  # m √s; skin moves, and joints are not quite balls
JOINT_PER_ROUGHNESS = 0.003  # s √s
JOINT_FACTORS = (2.5, 1.0, 0.4)  # hip, knee, ankle: the less flesh, the better
TRUNK_FACTOR = 3.0  # in the hip's place: the spine bends between trunk and hip
# rad √s; how far adduction and rotation stray from zero at the hip, the knee and the ankle
STRAY = ((0.3, 0.06), (0.015, 0.07), (0.3, 0.3))
FREE_ROTATION = 0.5  # rad √s; the same in any movement but level walking
HELD_ROTATION = 0.005  # rad √s; of a joint at rest, from where it came to rest

# Rest
PLANTED = 0.012  # m/s √s
PLANTED_TILT = 0.008  # rad √s
PLANTED_ROLL = 0.4  # rad/s; a foot that turns this fast is that much less at rest
SWAY_RATE = 0.008  # rad/s √s; how much of a still sensor's rate is the wearer's sway
SWAY_TILT = 0.01  # rad √s; the same for the direction of its acceleration
PELVIS_WANDER, LEG_WANDER = 0.3, 0.5  # m/s √s; how far from rest a body is taken to be when no foot tells

# Misfits, which are squared residuals over what the filter expects
OUTLIER = 12.0  # over three values; a measurement beyond this counts for less
UPSET = 3.0  # times a joint's usual misfit
TURN_PER_UPSET = 0.001  # rad²/s; lets the filter recover from a knock
