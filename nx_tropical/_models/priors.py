"""What the engine believes where held-out weights cannot tell, each with its reason.

All were set while looking at the benchmarks' networks. Everything else about a bound is learned.
"""

#: What n independent groups show counts n / (n + k), as if k more had confirmed the prior, and the
#: variance of their residuals grows by the inverse. A wave holds far more than a node does.
PRIOR_NODES = 4
PRIOR_WAVES = 1
#: With so few groups, ridges and forests would learn to tell the groups apart, which says nothing
#: of the next one. The stack is then its blend alone.
FEW_GROUPS = 6
#: Rows' worth of belief in a blend's prior shares: of the baselines among themselves, of any other
#: mixture, of the stages, and of the baselines against the rest where heavy rows could mislead.
BASELINE_PRIOR_STRENGTH = 2
PRIOR_STRENGTH = 10
STAGE_PRIOR_STRENGTH = 40
ROBUST_PRIOR_STRENGTH = 100
#: The share of the first baseline in the prior, and that of all baselines in a robust blend.
FIRST_BASELINE = 0.5
ROBUST_PRIOR = 0.9
#: A gap that cannot be imitated may be like any known weight, or lie as far beyond them again.
UNVALIDATED_WIDENING = 2
#: Long edges only come near far pairs, so what they show counts this much, however many they are.
EXTRAPOLATION = 0.8
#: Where routes run only the other way, two places lie up to so many times the longest one apart.
APART = 3
#: Weights' worth of belief that a column's spread goes with its level as those of others do.
PRIOR_SPREAD = 1
#: A blend of forecasts mostly learns which of a few waves were lean, so it counts this much.
WAVE_EVIDENCE = 0.1
#: The next level is the mean of the levels, a mean of the recent ones, the last, or on their trend.
NEXT_LEVEL = (0.47, 0.35, 0.1, 0.08)
#: The same where ties hardly change, as in trade; that counts as their correlation to this power.
NEXT_SMOOTH_LEVEL = (0.1, 0.15, 0.3, 0.45)
SMOOTH_POWER = 10
#: The beta prior of the share of ties that were missed: where ties look like any other pair, and
#: where they stand fully apart, since the pairs that look most like ties then tend to be ties.
MISSED_IF_ALIKE = (1, 4)
MISSED_IF_APART = (4, 8)
#: The odds that none was missed. They prevail where any sizeable share is ruled out, as in a path.
NONE_MISSED = 0.003
#: The chance that ties were missed regardless of how they look, and so the most that a guess gives.
MISSED_AT_RANDOM = 0.88
#: Events come in bursts, which sums cannot show, so Chao's estimate from them is this much too low.
BURSTS = 1.35
#: The shape of the gamma distribution of an unseen pair's rate, about what its features predict.
RATE_SHAPE = 0.7
#: The coefficients of variation of the number of new ties, in all and for one node: where only sums
#: are known, and in a log beyond what its periods show.
DOUBT_OF_SUMS = (0.3, 0.35)
DOUBT_OF_LOGS = (0.1, 0.15)
#: The same for a node's activity in another watch, and for a pair's where only sums are known.
DAYS_OF_NODES = (0.2, 0.1)
DAYS_OF_PAIRS = 0.5
#: And for the number of ties among the unasked, beyond sampling: at random, and after a snowball.
DOUBT_OF_SURVEYS = (0.1, 0.3)
#: Beyond a snowball, a node's ties are this dense beside those by which it was named; and it has at
#: least this share of the usual degree of the asked.
BEYOND_SNOWBALL = (0.7, 0.5)
#: An individual with a circle of its own, and then no tie for two waves, returns with this chance.
RETURNS = 0.05

#: The shares of a pair's error that belong to its two ends, where no held-out rows measure them;
#: and the same for its error in being a tie.
END_SHARES = (0.1, 0.1)
END_SHARES_OF_TIES = (0.05, 0.05)
#: The share of the stack, beside the model of counts, in the rate of a pair that nobody watched.
#: A true rate cannot be held out, so no blender can learn it.
STACK_BESIDE_COUNTS = 0.5

# Critical values of the paired test in `evidence`. Each weighs a lost gain against a false one.
#: For a step that is only shrunk. At 0.5 the shrinkage is that of James and Stein.
Z_SHRUNK = 0.5
#: For a trait or a related network as features; a higher one would lose weak traits.
Z_FEATURES = 0.75
#: For a part that later stages cannot undo: a baseline's covariates, scales, members.
Z_PART = 1.5
#: For paths and factors against the ensemble, which they would replace.
Z_PATHS = 2.5
