"""
A study through the years
=========================

From a log with dates to each animal's trajectory, and to the change between two years. We
**simulate** five years of grooming in a troop of twelve. Kiri rises, Ash fades, and Bay could not
be told apart from the others in 2033.
"""

from itertools import combinations
from pathlib import Path
from tempfile import mkdtemp

import matplotlib.pyplot as plt
import numpy as np

import nx_tropical as nxt

rng = np.random.default_rng(0)
names = ["Ash", "Bay", "Cob", "Dov", "Eli", "Fen", "Gil", "Hal", "Ivy", "Jem", "Kiri", "Lux"]
bonds = {pair: rng.lognormal(1.3, 0.7) for pair in combinations(names, 2)}
lines = ["date,id1,id2"]
for step, year in enumerate(range(2031, 2036)):
    for pair, bond in bonds.items():
        trend = 1.25 ** (step * (("Kiri" in pair) - ("Ash" in pair)))
        if not (year == 2033 and "Bay" in pair):
            days = rng.integers(365, size=rng.poisson(bond * trend))
            lines += [f"{np.datetime64(f'{year}-01-01') + day},{pair[0]},{pair[1]}" for day in days]
log = Path(mkdtemp()) / "grooming.csv"
log.write_text("\n".join(lines))

# %%
# Each year becomes a wave. Two who were both there and never groomed are a measured zero. Bay is
# estimated in 2033, since it was seen before and after, and 2036 is a forecast.

waves = nxt.read_series(log, wave="date", every="year", count=True)
draws = list(nxt.sample_series(waves, times=[2036], absent="zero", seed=0))
nxt.plot_series(draws, nodes=["Kiri", "Bay", "Ash"])
plt.show()

# %%
# How did each animal's grooming change from 2032 to 2033? Bay's change is the least sure. The
# others' changes are in doubt only by their ties to Bay.


def change(history):
    before, after = (history[year].degree(weight="weight") for year in (2032, 2033))
    return {name: after[name] - before[name] for name in names}


nxt.plot_intervals(nxt.measure_intervals(draws, change), label="change in strength, 2032 to 2033")
plt.show()

# %%
# How good are forecasts here? Each of the last three years is forecast from those before it.

print(nxt.evaluate(waves, gaps="next", absent="zero", seed=0))
