"""An invented timetable and messages: KQ101 from London is late with passengers for KQ410."""

from hubhold.schemas.hubfile import HubConfig

CONFIG = HubConfig(hub="NBO", carriers=("KQ",))
NAME = "TESTALPHA"


def timetable(first="02MAR26", last="02MAR26"):
    def leg(number, origin, departs, destination, arrives):
        ends = f"{origin}{departs * 2}+0000  {destination}{arrives * 2}+0000  "
        return f"3 KQ {number:>4}0101J{first}{last}1234567 {ends}738"

    records = [
        "1AIRLINE STANDARD SCHEDULE DATA SET",
        f"2UKQ      W25 {first}{last}01JAN26",
        leg(101, "LHR", "0010", "NBO", "0700"),
        leg(410, "NBO", "0800", "EBB", "0915"),
        leg(412, "NBO", "1400", "EBB", "1515"),
        "5 KQ",
    ]
    return "".join(f"{record:<194}{serial:06}\n" for serial, record in enumerate(records, 1))


def sent(time, text):
    return f"QU NBOOPKQ\n.LHRKLKQ {time}\n{text}NNNN\n"


def late(day="02", arrives="0720"):
    return f"MVT\nKQ101/{day}.5YTST.LHR\nAD0030/0045 EA{arrives} NBO\nSI CALL {NAME}\n"


PTM = f"PTM\nKQ101/02MAR LHRNBO PART1\nKQ410/02 EBB 9Y 0B {NAME}/AMR\nENDPTM\n"
BAD = f"MVT\nKQ101/02.5YTST.LHR\nAD2961/0045 EA0720 NBO\nSI CALL {NAME}\n"
UNUSED = f"PSM\nKQ101/02MAR LHR PART1\n-NBO 1PAX\n1{NAME}/AMR\nENDPSM\n"
LOG = sent("020050", late()) + sent("020100", PTM)
