"""The constants of the basement map. scripts/calibrate/basement.py refits them."""

# Metres by which the errors of position and height change within a window, at least.
POSITION_ERROR = 0.1

# The standard deviation of the log map over the mean miss that the network expects, and the part of
# it that a whole survey has in common.
WIDENING, BIAS = 1.28, 0.063

# For tying to holes: the standard deviation of the stretch of the log map, the correlation length
# of its local error in a sheet's cells, and the share of that error that varies five times faster.
# A longer length is slightly likelier, but then two standard deviations cover under 90% of the map.
STRETCH, ERROR_LENGTH, ROUGH_SHARE = 0.25, 7.5, 0.2

# The share of the sensor's height by which it varies, where only its mean is known.
HEIGHT_ERROR = 0.08
