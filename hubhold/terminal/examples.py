"""The examples that end each command's `--help`. The manual's page of commands shows them too."""

# By the words after `hubhold`. The empty key is for `hubhold --help` itself.
EXAMPLES: dict[str, tuple[str, ...]] = {
    "": (
        "hubhold demo",
        "hubhold init archive --hub NBO --out hub.toml",
        "hubhold study archive --config hub.toml --out report",
    ),
    "demo": ("hubhold demo", "hubhold demo --board"),
    "init": ("hubhold init timetable.ssim messages.txt --hub NBO --out hub.toml",),
    "check": ("hubhold check timetable.ssim messages.txt --config hub.toml", "hubhold check day --strict --json"),
    "study": (
        "hubhold study archive --config hub.toml --out report",
        "hubhold study day --out report --set airport.mct=40",
    ),
    "replay": (
        "hubhold replay day",
        "hubhold replay events.jsonl --config hub.toml --out decisions.jsonl --summary summary.json",
    ),
    "explain": ("hubhold explain KQ234 day",),
    "convert": ("hubhold convert timetable.ssim messages.txt --config hub.toml --out events.jsonl",),
    "generate": ("hubhold generate --out day", "hubhold generate --days 30 --format typeb --out month"),
    "run": ("hubhold run --config hub.toml --http 8080", "hubhold run --config day/hub.toml --clock log"),
    "publish": ("hubhold publish day", "hubhold publish events.jsonl --config hub.toml --speed 60"),
    "tail": ("hubhold tail", "hubhold tail --hub NBO --format mvt --to-end"),
    "record": ("hubhold record --hub NBO --from 2026-03-02T06:00Z --until 2026-03-02T12:00Z --out morning.jsonl",),
    "import bts": ("hubhold import bts MEM_2008-01.csv.gz --airport MEM --date 2008-01-10 --out mem",),
    "import roadef": ("hubhold import roadef A07 --airport ORY --out ory",),
}
EXAMPLES["import"] = (*EXAMPLES["import bts"], *EXAMPLES["import roadef"])
