"""The made-up airline and its neighbours. Codes and places are real; fleet, routes and times are invented."""

from typing import NamedTuple

from hubhold.schemas.aircraft import Body
from hubhold.schemas.events import Cabins

HUB = "NBO"
CARRIER = "KQ"
PARTNERS = ("KL", "PW")  # to AMS, DAR and JRO, which the airline serves too
ESCORT_TEAMS = 2
ZONE = "Africa/Nairobi"
UTC_OFFSET = 180
MCT = 50
DOMESTIC_MCT = 35
CUSTOMS_MCT = 65
MIN_TURNAROUND = 30


class Fleet(NamedTuple):
    seats: Cabins | None  # None for a freighter
    turnaround: int  # the least that the timetable allows, which is above the least that can be done


FLEET = {
    "E70": Fleet(Cabins(economy=64, business=8), 40),
    "E90": Fleet(Cabins(economy=84, business=12), 40),
    "738": Fleet(Cabins(economy=144, business=16), 50),
    "788": Fleet(Cabins(economy=204, business=30), 75),
    "772": Fleet(Cabins(economy=294, business=28), 80),
    "77W": Fleet(Cabins(economy=372, business=28), 90),
    "73F": Fleet(None, 60),
}
FREIGHTERS = frozenset({"73F", "74F", "77F", "M1F"})


class Bank(NamedTuple):
    """First and last gate times, in minutes after local midnight."""

    arrivals: tuple[int, int]
    departures: tuple[int, int]


def _span(first: str, last: str) -> tuple[int, int]:
    return int(first[:2]) * 60 + int(first[3:]), int(last[:2]) * 60 + int(last[3:])


BANKS = (
    Bank(_span("05:15", "07:00"), _span("07:30", "08:55")),
    Bank(_span("10:30", "11:55"), _span("12:20", "13:45")),
    Bank(_span("15:20", "16:50"), _span("17:20", "18:50")),
    Bank(_span("20:15", "21:50"), _span("22:20", "23:45")),
)

# One aircraft a line, the same every day. `2-KGL-3` leaves in bank 2 for Kigali and is back for bank 3; banks 4 to 7
# are those of the next day.
LINES = """
    E90 0-KIS-1 1-EDL-2 2-KAN-4
    E70 0-JRO-1 1-UKA-2 2-MYD-3
    E90 0-MBA-1 1-MBA-2 2-MBA-3
    E90 0-EBB-1 1-ZNZ-2 2-BJM-4
    E90 0-MWZ-1 1-LAU-2 2-KGL-4
    E90 0-JUB-2 2-EBB-3
    E90 0-HAH-2 2-DAR-3
    E90 0-LLW-2 2-ARK-3
    E90 0-DAR-1 1-NLA-3
    E90 0-WJR-1 1-APL-3
    E90 1-BLZ-3 3-DZA-5
    E90 1-JIB-3 3-FBM-5
    E90 0-LVI-3 3-GOM-4
    E90 0-GBE-3 3-ASM-4
    E90 0-BGF-3
    738 0-ADD-2 2-ZNZ-3
    738 0-LUN-2 3-KRT-4
    738 0-JNB-3 3-MBA-4
    738 0-FIH-3 3-HRE-4
    738 0-DLA-4
    738 0-LAD-3
    738 1-SEZ-3 3-TNR-5
    738 1-MPM-3 3-JED-5
    738 1-HGA-2 2-CAI-4
    738 1-ABJ-5
    738 1-DKR-5
    738 2-BOM-5
    738 2-BKO-6
    738 2-MCT-5
    738 2-DEL-6
    738 3-COO-6
    738 3-BZV-6
    738 3-NSI-6
    788 0-CDG-4
    788 0-LOS-4
    788 1-ACC-4
    788 3-HKG-7
    772 0-AMS-4
    772 2-DXB-4
    772 3-LHR-7
    772 3-CPT-5
    77W 0-LHR-4
    77W 3-BKK-7
    73F 1-KRT-3 3-JUB-4
    73F 2-LBV-5
"""

# Carrier, station, type and the local hours in which it arrives. Each turns round and goes back.
VISITORS = """
    ET ADD 738 1 9 13 19     EK DXB 77W 5 14 20       QR DOH 320 0 7 13       EY AUH 320 13
    BA LHR 772 21            KL AMS 744 20            LX ZRH 333 18           TK IST 738 2
    SN BRU 333 22            SA JNB 738 14            MS CAI 738 3            SV JED 320 10
    WB KGL CR9 7 12 18       PW DAR AT7 6 11 16 19    PW JRO AT7 9 15         MK MRU 319 12
    G9 SHJ 320 13            TM MPM E90 15            5H MBA DH8 7 10 14 18   5H KIS DH8 9 17
    5H EDL DH8 8 16          D3 MGQ 733 11 16         CV LUX 74F 2 17         MP AMS M1F 4 19
    LH FRA M1F 21            EK DWC 77F 9        U7 EBB CR9 8 11 15 20     P0 LUN E70 12 17
"""

# Scheduled minutes from gate to gate, the same each way.
_BLOCKS = """
    ABJ 390 ACC 350 ADD 125 AMS 510 APL 160 ARK 55 ASM 150 AUH 305 BGF 210 BJM 100 BKK 560 BKO 440 BLZ 145 BOM 370
    BRU 520 BZV 210 CAI 290 CDG 510 COO 320 CPT 325 DAR 75 DEL 430 DKR 530 DLA 260 DOH 310 DWC 300 DXB 300 DZA 145
    EBB 70 EDL 50 FBM 155 FIH 205 FRA 500 GBE 245 GOM 110 HAH 125 HGA 70 HKG 600 HRE 175 IST 390 JED 230 JIB 150
    JNB 245 JRO 50 JUB 100 KAN 270 KGL 85 KIS 50 KRT 170 LAD 240 LAU 65 LBV 270 LHR 530 LLW 130 LOS 310 LUN 165
    LUX 505 LVI 190 MBA 60 MCT 290 MGQ 100 MPM 225 MRU 255 MWZ 60 MYD 60 NLA 150 NSI 245 SEZ 190 SHJ 305 TNR 195
    UKA 60 WJR 65 ZNZ 70 ZRH 470
""".split()  # noqa: SIM905
BLOCK = dict(zip(_BLOCKS[::2], map(int, _BLOCKS[1::2]), strict=True))
DOMESTIC = frozenset({"EDL", "KIS", "LAU", "MBA", "MYD", "UKA", "WJR"})


MORNING_PEAK = ("07:30", "09:30")
# Minutes in and out, off-peak and then in the morning peak.
TAXI: dict[Body, tuple[tuple[int, int], tuple[int, int]]] = {
    "regional": ((5, 8), (6, 12)),
    "narrow": ((6, 10), (8, 15)),
    "wide": ((8, 14), (10, 20)),
}
PEAK_MINUTES = range(*_span(*MORNING_PEAK))
