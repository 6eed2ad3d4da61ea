"""The rows of a point. Many points are the columns of one array."""

LN_FREQUENCY, RATE_UNIT = 0, 1
TEMPLATE = slice(0, 2)  # those two
NUISANCE = slice(2, None)  # as `ParameterLayout` describes
