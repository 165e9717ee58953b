"""The windows with odds, given bags and teams as a later step sees them: some have jobs already, and some are out."""

import random
from dataclasses import replace
from itertools import combinations, product

from hubhold.engine.model.odds import Odds
from hubhold.engine.model.window import BagLoad, EscortOffer
from hubhold.schemas.hubfile.transfer_desk import Bags, Escorts
from tests.engine.milp.exhaustive.plain_hubs import phi
from tests.engine.milp.exhaustive.uncertain_windows import NOW, ExpectedCost, uncertain_window

# Each can be left out, to show that it changes the best plan of some windows.
ESCORT_TERMS = ("bags", "one place", "out already", "notice", "standing")


def escorted_window(seed):
    window, rng = uncertain_window(seed), random.Random(f"escorts/{seed}")
    teams = Escorts(teams=rng.randint(1, 2), busy=rng.choice([2, 5, 30]), cost=rng.choice([20, 200]), notice=4)
    arrivals, bags, offers = {flight.leg: flight for flight in window.flights if flight.arrival}, [], []
    for number, (group, walking, _) in enumerate(window.transfers):
        loads = (len(bags),) if rng.random() < 0.6 else ()
        odds = Odds(rng.randint(0, 8), rng.choice([(1.0,), (0.2, 0.7, 1.0)]))
        bags += [BagLoad(group.inbound, group.booked, rng.randint(1, 5), walking, odds) for _ in loads]
        if group.inbound in arrivals and len(offers) < 3:
            team = rng.choice([None, rng.randint(1, teams.teams)])
            said = team and arrivals[group.inbound].estimate + rng.randint(-3, 3)
            driven = Odds(walking.first - rng.randint(2, 4), (1.0,))
            offers.append(EscortOffer(group.inbound, group.booked, (number,), (driven,), loads, team, said))
    out = ((1, range(NOW - 9, NOW + rng.randint(2, 8))),) if rng.random() < 0.4 else ()
    config = window.config.model_copy(update={"escorts": teams, "bags": Bags(cost=100)})
    return replace(window, config=config, bags=tuple(bags), escorts=tuple(offers), busy_teams=out)


class EscortedCost:
    def __init__(self, window, without=None):
        self.window, self.on_foot, self.on = window, ExpectedCost(window), set(ESCORT_TERMS) - {without}

    def can_be_driven(self, gates, teams):
        settings, jobs = self.window.config.escorts, []
        for number, team in teams.items():
            offer = self.window.escorts[number]
            times = [gates[offer.inbound]]
            if team != offer.team and times[0] - NOW < settings.notice and "notice" in self.on:
                return False
            # A team is not told of a change of up to two minutes, and so may come at either time.
            times += [offer.said] if team == offer.team and abs(offer.said - times[0]) <= 2 else []
            jobs.append({(team, time + minute) for time in times for minute in range(settings.busy)})
        out = {(team, minute) for team, minutes in self.window.busy_teams for minute in minutes}
        if "out already" in self.on and any(job & out for job in jobs):
            return False
        return "one place" not in self.on or not any(one & two for one, two in combinations(jobs, 2))

    def beyond_walking(self, gates, teams):
        """What bags and escorts add to the cost of everyone's walking."""
        window, times = self.window, {**self.window.settled, **gates}
        price, total, carried = window.config.escorts.cost, 0, set()
        for number, team in teams.items():
            offer = window.escorts[number]
            is_standing = team == offer.team and "standing" in self.on
            total += price / 2 + 0.01 if is_standing else price + 0.02 + team / 10_000
            group, walking, missed = window.transfers[offer.transfers[0]]
            lag, party = times[offer.booked] - times[offer.inbound], group.party
            fare = (party.economy + 3 * party.business) * phi(times[group.booked] - group.due - party.made_up)
            total -= (offer.odds[0].of(lag) - walking.of(lag)) * max(missed - fare, 0)
            carried.update(offer.bags)
        for number, load in enumerate(window.bags if "bags" in self.on else ()):
            lag = times[load.booked] - times[load.inbound]
            total += (number not in carried) * 100 * load.count * load.owners.of(lag) * (1 - load.odds.of(lag))
        return total

    def optimum(self):
        """The least cost, and the times and escorts that reach it. None if no plan fits."""
        window, costs = self.window, {}
        spans = {flight.leg: range(flight.first_feasible, flight.latest + 1) for flight in window.flights}
        rosters = product(range(window.config.escorts.teams + 1), repeat=len(window.escorts))
        choices = [{number: team for number, team in enumerate(roster) if team} for roster in rosters]
        feeders, drivable = [offer.inbound for offer in window.escorts], {}
        for gates in filter(self.on_foot.fits, (dict(zip(spans, g, strict=True)) for g in product(*spans.values()))):
            walking, meets = self.on_foot.of(gates), tuple(gates[leg] for leg in feeders)
            if meets not in drivable:
                drivable[meets] = [teams for teams in choices if self.can_be_driven(gates, teams)]
            for teams in drivable[meets]:
                costs[tuple(gates.values()), tuple(teams.items())] = walking + self.beyond_walking(gates, teams)
        least = min(costs.values(), default=None)
        return None if least is None else (least, {plan for plan, cost in costs.items() if cost < least + 0.005})
