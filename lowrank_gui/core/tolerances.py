"""The thresholds that decide a result, each with its reason. Sizes are on standardised channels.

Limits on time and memory stay beside the code that they bound.
"""

# Round-off and rounding

FLOOR = 1e-10
"""Residuals below this are round-off."""
EXACT_SLACK = 10.0
"""A residual within this factor of the round-off level is exact, since a fit magnifies round-off."""
LEAST_NOISE = 1e-4
"""Sensor noise below this share of a channel's spread (80 dB) biases no estimate noticeably."""
ROUNDING_EXCESS = 8.0
"""A variance up to this multiple of one rounding's is put down to rounding, often done twice."""
ROUNDING_SLACK = 5.0
"""Below ``LEAST_NOISE``, a residual within this factor of the least counts as no worse."""

# Linear systems

CIRCLE_MARGIN = 1e-6
"""A root this close to the unit circle is on it. Round-off moves a double root by about 1e-8."""
STABLE_RADIUS = 1.0 - 1e-6
"""The largest pole that a fit may keep: the nearest to the unit circle that is not on it."""
INVERTIBLE_RADIUS = 0.9995
"""A moving average's zeros stay inside this radius, so that its prediction errors forget their start."""
HANKEL_TOLERANCE = 1e-9
"""A state whose Hankel singular value is below this share of the gain is round-off, and is dropped."""
EXACT_CANCELLATION = 1e-11
"""The Hankel tolerance when W is built from H and G1. It is below ``FLOOR``, so H stays exact."""
DELAY_TOLERANCE = 1e-9
"""A direction in which D is below this share of the gain is zero to round-off, so it is a delay."""
INDEPENDENT_ROW = 0.15
"""A row of W(∞) fixes the rotation of e if its new part is this share of the largest, to limit noise."""

# Checks of a record

JITTER = 0.01
"""Steps that differ from the sample time by less than this fraction count as even."""
RESTART_OVERLAP = 8
"""A clock has restarted if it goes back over this many rows. Packets that arrive late swap fewer."""
PAUSE_SAMPLES = 200
"""A clock that skips this many samples has paused: few systems remember so long, and levels may move."""
RATE_MISMATCH = 1e-3
"""Runs whose sample times differ by less than this fraction have one rate: rounded stamps err as much."""
SPIKE_DEVIATIONS = 10.0
"""A value this many standard deviations from the mean is a spike: Gaussian data never reach it."""
OUTLIER_DEVIATIONS = 7.0
"""A value this many local deviations from its interpolation is an outlier. Gaussian noise stays below 6."""
CLIPPED_PILE = 6
"""A channel is clipped if its extreme value is this many times as common as the next ones."""
BURST_RATIO = 12.0
"""A stretch with this multiple of the median power is a transient. Steady noise varies far less."""
TONE_RATIO = 150.0
"""A spectral line this far above its neighbours (22 dB) is a tone. A periodogram scatters far less."""

# Gaps

ENOUGH_WINDOWS = 0.9
"""If gaps leave this share of the lag windows complete, using only those widens errors by 5 % at most."""
FEW_GAPS = 0.8
"""Where gaps leave this share of the information, what an autoregression makes of them misled no rank."""
SHORT_RUN = 50
"""A run's own mean lowers a pole by up to 2 / length (Nickell, 1981): below this, by more than 0.04."""
GAP_RIDGE = 1e-8
"""The noise that stands in for none when gaps are conditioned on. QR then keeps half of the digits."""
UNIT_ROOT = -3.43
"""Dickey and Fuller's 1 % point, with a constant. A unit root left in harms more than a spare difference."""
SLOW_SHARE = 0.4
"""A channel drifts if the means of its eighths hold this share of its variance. A random walk's hold 0.8."""
LOG_GAIN = 0.03
"""A logarithm is taken if it makes the changes this much more even. A level that moves little gains less."""

# The rank. tests/benchmarks/rank.py has the simulated families on which these were chosen.

NEGLIGIBLE_DECIBELS = 20.0
"""What lies this far below a rank's last source is too small to count, however significant. Coloured or
correlated noise at 25 dB mostly does, and the weakest source of a random full-rank system seldom does."""
DECIBEL_DOUBT = 6.0
"""A gap within this of that tolerance leaves a doubt. Under 2 % of full-rank systems have a wider one."""
NOTABLE_DECIBELS = 6.0
"""Full rank is in doubt beside a gap this wide: a lower rank with coloured noise at 10 dB mostly has one."""
FREE_DYNAMICS_PENALTY = 4.0
"""The deviance charged for each degree of freedom when W is free at every frequency. It is enough that
chance adds no source; a weak source that it misses is then found by the state-space fits."""
TIED_DEVIANCE = 10.0
"""Criteria closer than this are tied. A source that is not there gains up to this with few parameters."""
MOST_TIED_NOISE = 0.35
"""In a tie with full rank, a lower rank may leave at most this share of the variance as noise (3 dB)."""
ABOVE_NOISE = 1.5
"""A source stands above the noise where its eigenvalue is this multiple of the most that noise gives."""
QUIET_NOISE = 0.1
"""Beside channels with less noise than this share, a channel that shares nothing is a source of its own."""

# Goodness of fit

MISFIT_MARGIN = 1.3
"""A deviance may be this multiple of its χ² mean, since that law holds only for long records."""
NOISE_MISFIT_DEVIATIONS = 3.5
"""Standard deviations beyond that margin at which white sensor noise is rejected. Chance is rarely so far."""
MODEL_MISFIT_DEVIATIONS = 4.0
"""The same for a fitted model, whose misfit raises its order and widens its confidence bands."""
AUTOREGRESSION_BIAS = 0.002
"""The misfit per sample and relation that is put down to the finite length of the autoregression."""
NOTABLE_MISFIT = 2.0
"""A misfit above this multiple of chance is reported: it widens the confidence bands by over 40 %."""
LEAST_DYNAMIC_GAIN = 0.05
"""At the level of rounding, H has dynamics only if they explain this share of the residual variance."""
MOST_DISPERSION = 4.0
"""A misfit multiplies the penalty on H's dynamics by at most this, so that a poor fit does not erase them."""

# Panels and identities

IDENTITY_SHARE = 0.25
"""An identity leaves at most this share of a channel's step. Coarser rounding would hide real noise."""
TERM_DEVIATIONS = 5.0
"""A term of an identity is this many standard errors from zero. Among hundreds, chance reaches 4."""
LEAST_OWN_NOISE = 0.05
"""No channel is weighted as if its noise were below this share of the median, or it would be a factor."""
EDGE_SLOPES = 2.0
"""A gap of this many slopes of the noise's eigenvalues follows a factor. It is Onatski's (2010) value."""
MILD_NOISE = 5.0
"""Mild colour and correlation raise the largest eigenvalue of noise by less than this factor."""
CLEAR_GAP_RATIO = 2.5
"""A source is clear if its gap is this multiple of every later one."""
LEAST_DROP = 1.5
"""A source's spectral eigenvalue is at least this multiple of the next. Those of noise lie closer."""
LEAST_SOURCE_SHARE = 0.02
"""Beside a clearer gap, a later one counts only if its source holds this share of the power."""
NOTABLE_SOURCE_GAIN = 0.03
"""A source beyond the gap counts if it explains this share of the variance. In simulated panels,
correlated noise and the weighting's errors reach that once in two hundred."""
DOUBTFUL_SOURCE_GAIN = 0.01
"""One that explains this share leaves the count unclear: about half of those are true sources."""
EVEN_FLOOR = 0.15
"""Given the past, own noise keeps this share of its variance in every direction, even if it is coloured."""
QUIETEST_NOISE = 0.45
"""Its weakest directions keep this share of the lower edge of white noise (Marchenko and Pastur). Simulated
panels of 16 to 100 channels keep over 0.49, and dense mixtures of as many sources under 0.4."""
COLOUR_DEVIATIONS = 3.0
"""Standard errors at which a channel's noise counts as coloured. Few of a thousand white ones reach it."""
EM_GAIN = 0.01
"""EM stops when a step gains this share of what the loadings gain by chance. The common part has settled."""
LOADING_MARGIN = 1.2
"""The channels load on a direction of the state if it exceeds the edge of chance by this factor."""

# Measured inputs

FAINT_EXCITATION = 0.03
"""A band with less than this share of the average power density counts as not excited."""
LEAST_EXCITED_SHARE = 0.5
"""An input that excites less than this share of the band is reported: most of F_u is then extrapolated."""
DEPENDENT_INPUTS = 0.01
"""Inputs whose coherence matrix has an eigenvalue below this are dependent: errors in F_u grow tenfold."""
COLLINEAR_INPUTS = 0.005
"""The same for their correlation matrix, which a short record still gives."""
FEEDBACK_LEVEL = 1e-3
"""The significance level of the test for feedback. It is strict because every input is tested."""
LEAST_FEEDBACK_SHARE = 0.01
"""Feedback must explain this share of an input's innovation. On a long record any trace is significant."""
CLEARLY_UNSTABLE = 1.02
"""A pole of the high-order F_u beyond this radius is taken as unstable, and not as a noisy slow pole."""

# Modes and step responses

MOST_MODE_DAMPING = 0.25
"""A pole pair damped more than this rings for less than two periods, and is no mode of vibration."""
MODE_PEAK = 1.5
"""The least power at a mode over that a bandwidth away. A lone mode has 5, and a cancelled pole 1."""
MOST_MODE_ERROR = 0.03
"""A frequency whose relative standard error exceeds this could be a neighbouring mode's."""
MODE_ERROR_EXCESS = 5.0
"""A mode's frequency error is within this multiple of the least that the record allows at its damping."""
TONE_DECAYS = 3.0
"""A pole whose time constant fits fewer times than this into the record cannot be told from a tone."""
SETTLED = 0.02
"""A step response has settled once it stays within this share of its final value, as is the custom."""
ONSET_DEVIATIONS = 3.0
"""An early term of an impulse response within this many standard errors of zero is dead time."""

# Uncertainty and verdicts

PERTURBATION_STEP = 1e-4
"""A perturbed model lies this many standard deviations from its estimate, so that changes are linear."""
SURE_DEVIATIONS = 2.2
"""Standard errors between the estimate and a zero on the circle, for a verdict. It is above the
usual 1.96 because the nearest point of a whole circle is tested."""
DELAY_DEVIATIONS = 3.5
"""A term of an impulse response within this many standard errors passes for zero. Many terms are tested."""
DELAY_REMAINDER = 0.5
"""The terms before a delay ends may hold this share of the first term after it. A lone zero is beyond 2."""
CONTOUR_DEVIATIONS = 2.5
"""Standard errors by which a regression's determinant must clear 0 all around a zero that it confirms."""
LEAST_HELD_OUT_GAIN = 0.1
"""The share of the held-out error that a pole of H must save. On stable plants with a clean input the future
of y1 saves next to nothing, and a true zero of W1 at −1.3 and 15 dB saves over a third."""
HELD_OUT_DEVIATIONS = 2.0
"""That saving must also be this many standard errors, so that no single stretch of the record makes it."""
LEAST_SHARE_BEYOND_NOISE = 0.1
"""And this share of it must be left whatever white noise is allowed for on y1."""
UNEXCITED_POWER = 1e-3
"""Where an input's spectrum is below this share of its mean, a zero is extrapolated and not confirmed."""
SAMPLING_ZERO_ANGLE = 2.35
"""Radians. A zero within 45° of the negative real axis is put down to sampling."""
POOR_FIT_LOSS = 20.0
"""A fit is poor if it is this many points below its reference, and its error is also over twice as large."""
NO_FIT = 10.0
"""Within this many points of 0, a fit is no better than the channel's mean."""
DRIVING_SHARE = 0.15
"""A channel drives another if its past saves this share of the other's prediction error."""
FOLLOWING_SHARE = 0.02
"""It follows no other if their past saves less than this share of its own, beyond chance."""
NOTCH_RADIUS = 1.3
"""A zero nearer the circle than this can cut a notch that reaches the noise of a record at 15 dB."""
NOTCH_SIGNAL = 0.3
"""In a notch, y1 has less than this share of its mean amplitude, and y2 more. Distortion gives less."""
CANCELLING_DISTANCE = 0.1
"""A zero of H nearly cancels a pole within this share of its distance from z = 1: 10 % in frequency."""
POOR_CONDITIONING = 0.02
"""Below this conditioning, H magnifies errors in y1 some fifty times or more."""

NEAR_CONDITIONING = 0.97
"""A y1 within this share of the best conditioning is as good: estimates from long records differ as much."""
MIXED_CONDITIONING = 0.25
"""The same for a noise-free constant mixture of the best y1. It has the same zeros, and costs two bits."""
SHARED_ZERO_LEVEL = 0.005
"""The level at which a Wald test rules out a zero shared by all rows. It is strict: an error hides a zero."""

# Using a model on a record

NORMAL_95 = 1.96
"""The standard errors that a 95 % band reaches to each side."""
GAIN_SLACK = 1e-3
"""The filter keeps its gain once its covariance falls by less than this share a step. Lightly damped
modes would otherwise need new matrices for every sample, to move the bands by a few percent."""
NOTABLE_MISFIT = 1.25
"""A record with this many times the expected relation error gets wider bands. Chance seldom gives that."""
NOTABLE_OFFSET = 0.25
"""An offset above this share of a channel's spread is mentioned. A sample mean seldom errs by as much."""
WATCH_WINDOW = 32
"""The samples that a score averages. A longer window finds weaker faults, and finds them later."""
WATCH_ROUNDING = 0.01
"""An exact relation that errs by more of the spread than this is broken. Rounding to 8 bits gives 0.007."""
WATCH_EXPLAINED = 0.9
"""Channels explain an event if this share of its excess goes with them. No real model removes all of it."""
EQUAL_SUBSETS = 1.02
"""Sets of sensors whose errors are within this factor are equal: the model's own errors are larger."""

# The band and dead times

BAND_VARIANCE = 0.8
"""The bulk of a typical channel's signal. A larger share would follow a velocity's tail far past its modes,
and stretch them too little. A band that reaches a quarter further holds all of a flat spectrum."""
LEAST_COLOURED_SHARE = 0.25
"""A channel with less of its variance above twice its median density is nearly white, and sets no band."""
NARROW_BAND = 0.25
"""A signal within this share of the band is narrow. Wider ones gain less than a stretch of 2.4."""
FLAT_FLOOR = 2.0
"""A spectrum that falls by less than this across mid-band is a noise floor. Pink noise falls by 1.7."""
LONG_MEMORY = 20
"""A narrow band is warped only if an autoregression wants this many lags. Simulated low-order systems with
poles up to 0.99 want at most 10, and chains of masses that fill 3 to 8 % of the band at least 30."""
LONG_DEAD_TIME = 10
"""A dead time of this many samples is held apart. The first autoregression reaches a shorter one."""
LAG_MARGIN = 1.2
"""Standard deviations beyond the largest correlation that chance gives, at which a lag counts as found."""
ONSET_SHARE = 0.1
"""A first lag counts if it has this share of the best one's evidence. Noise at 20 dB on the earlier
channel gives the lag before it about 0.03, and a sampled third-order lag gives its first about 0.5."""
WAVE_GAIN = 0.3
"""A lag that a few states could carry is held apart only if that lowers the BIC by this much a sample.
The travel time along simulated chains of 5 and 10 masses gains at most 0.25."""
STEADY_TONE_RATIO = 2000.0
"""A tone is the signal only if its line is this far above the bins beside it. Over 64 cycles, a mode needs
less than about 0.05 % of damping for that, and a tone in white noise about 10 dB."""
TONE_SIGNAL_SHARE = 0.9
"""The tone and its harmonics must also hold this share of every channel, which is a ratio of 10 dB."""
OFF_PLANE_SHARE = 0.002
"""The variance, beyond their noise, that a tone's channels may have off its plane: harmonics of 4 %."""
