"""The time of each command that the worked problems name, with its page where it has one."""

import re

from harness import ROOT, run, table

WITHOUT_PAGE = {"drift", "disperse"}
SHOWN = 5


def main() -> None:
    times_s = {}
    maps = {path.name: path.read_text() for path in (ROOT / "problems").glob("*.geojson")}
    for path in sorted((ROOT / "problems").glob("*.toml")):
        for command, flags in re.findall(r"^#.* orbitmix (\w+) \S+(.*)$", path.read_text(), re.MULTILINE):
            needs_page = command not in WITHOUT_PAGE and "--html" not in flags
            line = command + flags + (" --html page.html" if needs_page else "")
            times_s[f"`{command} {path.name}{flags}`"] = run(path.read_text(), line, maps, exits=(0, 4)).wall_s
    slowest = sorted(times_s.items(), key=lambda each: -each[1])[:SHOWN]
    table([f"Slowest of {len(times_s)} commands", "Time"], ([name, f"{time_s:.1f} s"] for name, time_s in slowest))


if __name__ == "__main__":
    main()
