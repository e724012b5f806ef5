"""The time of each command that the worked problems name, with its page where it has one."""

import re

from harness import ROOT, run, table

WITHOUT_PAGE = {"drift", "disperse"}
SHOWN = 5


def main() -> None:
    times_s = {}
    for path in sorted((ROOT / "problems").glob("*.toml")):
        for command, flags in re.findall(r"^#.* orbitmix (\w+) \S+(.*)$", path.read_text(), re.MULTILINE):
            line = command + flags + ("" if command in WITHOUT_PAGE else " --html page.html")
            times_s[f"`{command} {path.name}{flags}`"] = run(path.read_text(), line, exits=(0, 4)).wall_s
    slowest = sorted(times_s.items(), key=lambda each: -each[1])[:SHOWN]
    table([f"Slowest of {len(times_s)} commands", "Time"], ([name, f"{time_s:.1f} s"] for name, time_s in slowest))


if __name__ == "__main__":
    main()
