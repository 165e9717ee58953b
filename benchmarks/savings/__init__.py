"""The study behind the README and docs/study.md. Nothing was tuned on the days that it reports."""
