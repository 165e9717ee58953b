"""A hub file as text, with a word on each of the recommended settings."""

import tomli_w

from hubhold.schemas.hubfile import HubConfig

_COMMENTS = {
    "[horizon]": {
        "react": "Act on news within the minute, and not only at the next step.",
        "revision_threshold": "Dollars that a change to a published time must save.",
    },
    "[control]": {
        "runway": "Whether the airline orders the runway. If not, other carriers' flights get no decision.",
        "arrival_notice": "An arrival is asked to gain time no later than this many minutes before it lands.",
    },
    "[transfer]": {
        "median": "A group's median transfer time, as a share of its MCT. It is assumed: measure your own.",
        "within_mct": "The share of groups that need no more than the MCT.",
        "door": "Minutes from the last passenger boarding to off-block.",
        "boarding_feed": "Whether boarding scans are sent, so that a group without one is not on board yet.",
        "estimate_error": "Standard deviation of a feeder's on-block estimate just before it lands, in minutes.",
        "estimate_error_growth": "Minutes more of that for each hour still to go.",
        "learn_errors": "Allow for the error that the last two hours' arrivals had in common, as in fog.",
    },
    "[costs]": {
        "aircraft_minute": "Dollars of crew and maintenance for each minute that an own flight is late.",
        "late_flight": "Dollars, once, for an own flight that is more than 15 minutes late.",
        "min_gain": "Dollars that a hold, or a request to an arrival, must save.",
        "estimated_slack": "Take a departure's slack from its expected arrival, where one is sent.",
    },
    "[escorts]": {
        "teams": "Teams that meet a feeder and drive a group, with its bags, across the apron.",
        "transfer": "Minutes that an escorted group takes, which are certain.",
        "busy": "Minutes from the feeder's on-block for which a team is taken.",
        "seats": "Passengers on one trip.",
        "cost": "Dollars a trip.",
        "notice": "Minutes that a team needs to get to the feeder.",
    },
    "[bags]": {
        "mct": "Minutes that a transfer bag needs from gate to gate.",
        "cost": "Dollars for each bag that misses the flight that its owner takes.",
    },
    "[partners]": {
        "carriers": "Their flights are never held, but our passengers on them count, and can be rebooked onto them.",
        "fee": "Dollars for each passenger who is rebooked onto a partner.",
    },
    "[approval]": {
        "required": "Whether a hold is only proposed, until a controller accepts it.",
        "notice": "A hold that is in sight is proposed at least this many minutes before the door closes.",
    },
    "[assistance]": {
        "extra_minutes": "Minutes beyond the MCT for passengers in wheelchairs and unaccompanied minors.",
        "weight": "How many times as much their delay costs.",
    },
}


def hub_file_text(config: HubConfig) -> str:
    """Only the settings that were given."""
    lines, section = [], ""
    for line in tomli_w.dumps(config.model_dump(mode="json", exclude_unset=True, exclude_none=True)).split("\n"):
        section = line if line.startswith("[") else section
        if comment := _COMMENTS.get(section, {}).get(line.partition(" = ")[0]):
            lines.append(f"# {comment}")
        lines.append(line)
    return "\n".join(lines)
