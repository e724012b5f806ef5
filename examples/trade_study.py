# %% [markdown]
# # How many satellites does a faster revisit take?
#
# An operator watches five ports with a camera that can look 45° off nadir, by day and by night. How many satellites
# does each promise of revisit take, and what does a higher orbit save?
#
# Each `# %%` is a cell in VS Code, Spyder or Jupytext. As a script, this writes two files to the working directory.

# %%
import matplotlib.pyplot as plt
import pandas as pd

import orbitmix

ports = pd.DataFrame(
    {
        "name": ["Rotterdam", "Singapore", "Santos", "Los Angeles", "Durban"],
        "lat": [51.95, 1.26, -23.98, 33.73, -29.87],
        "lon": [4.14, 103.84, -46.30, -118.26, 31.03],
    }
)


def watching(altitude_km: int, revisit: str = "3 h") -> orbitmix.Problem:
    shell = {"name": "shell", "altitude": f"{altitude_km} km", "inclination": 55, "walker": {"max_satellites": 40}}
    looks = [{"stations": [port], "max_off_nadir": 45, "max_revisit": revisit} for port in ports["name"]]
    return orbitmix.Problem(stations=ports, orbit=[shell], service=looks, simulation={"duration": "3 d"})


# %% [markdown]
# Each row is a search of every Walker pattern at 55° with up to 40 satellites. "optimal" speaks of those patterns.

# %%
revisits = ["3 h", "4 h", "6 h", "12 h"]
sweeps = {km: orbitmix.sweep(watching(km), vary="revisit", values=revisits) for km in (600, 900, 1200)}
trade = pd.concat(sweep.to_pandas().assign(altitude_km=km) for km, sweep in sweeps.items())
trade["revisit_h"] = trade["max_revisit_s"] / 3600
print(trade[["altitude_km", "revisit_h", "status", "satellites"]].to_string(index=False))

# %%
figure, axes = plt.subplots(layout="constrained")
for altitude_km, rows in trade.groupby("altitude_km"):
    axes.plot(rows["revisit_h"], rows["satellites"], marker="o", label=f"{altitude_km} km")
axes.set(xlabel="Longest gap between looks (h)", ylabel="Satellites", ylim=0, title="The smallest Walker shell at 55°")
axes.legend(title="Altitude")
figure.savefig("trade_study.png")

# %% [markdown]
# Take one point of the curve, and fly it.

# %%
report = orbitmix.optimize(watching(900, "4 h"))
print(report)
report.save_html("trade_study.html")
