"""Time against size, a panel for each family."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from scripts.benchmark.timing import Run

Sweep = Mapping[int, Mapping[str, Run]]


def plot(sweeps: Mapping[str, Sweep], path: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    panels = figure.subplots(1, len(sweeps), sharey=True)
    for panel, (family, sweep) in zip(panels, sweeps.items(), strict=True):
        for name in sweep[min(sweep)]:
            runs = {size: row[name] for size, row in sweep.items() if name in row}
            (line,) = panel.loglog(list(runs), [run.seconds for run in runs.values()], ".-")
            line.set_label(name)
            if runs[max(runs)].failure:
                panel.plot(max(runs), runs[max(runs)].seconds, "x", ms=10, color=line.get_color())
        panel.set(title=family, xlabel="equations")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("seconds, whole process (×: did not finish)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    figure.savefig(path, dpi=100, metadata={"Software": None})
