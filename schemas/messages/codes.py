"""Carrier and station codes as senders write them, brought to one spelling."""

import re
from collections.abc import Mapping

from hubhold.schemas.errors import RecordError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.stations import places
from hubhold.schemas.stations import zone_of as zone_of

_DESIGNATOR = re.compile(r"([A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z]) *([0-9]{1,5}) ?([A-Z]?)")
_CARRIERS = """
    AAL:AA AAR:OZ ACA:AC AEA:UX AEE:A3 AFL:SU AFR:AF AIC:AI AMX:AM ANA:NH ANZ:NZ ARG:AR ASA:AS ATC:TC AUA:OS AVA:AV
    AZU:AD BAW:BA BEL:SN BTI:BT CAL:CI CCA:CA CES:MU CFG:DE CMP:CM CPA:CX CSN:CZ CTN:OU DAH:AH DAL:DL DLH:LH EDV:9E
    EIN:EI ELY:LY ENY:MQ ETD:EY ETH:ET EVA:BR EWG:EW EXS:LS EZY:U2 FDB:FZ FDX:FX FFT:F9 FIN:AY GFA:GF GIA:GA GLO:G3
    HAL:HA HVN:VN IBE:IB ICE:FI IGO:6E ITY:AZ JAL:JL JBU:B6 JIA:OH JMA:JM KAC:KU KAL:KE KLM:KL KQA:KQ LAN:LA LOT:LO
    MAS:MH MAU:MK MEA:ME MSR:MS NKS:NK OMA:WY PAL:PR PGT:PC PIA:PK PRF:PW QFA:QF QTR:QR RAM:AT RJA:RJ ROT:RO RPA:YX
    RWD:WB RYR:FR SAA:SA SAS:SK SIA:SQ SKW:OO SVA:SV SWA:WN SWR:LX TAP:TP TAR:TU THA:TG THY:TK TOM:BY TRA:HV UAE:EK
    UAL:UA UGD:UR UPS:5X VIR:VS VLG:VY VOZ:VA WJA:WS WZZ:W6
"""
IATA_OF_ICAO: Mapping[str, str] = {pair[:3]: pair[4:] for pair in _CARRIERS.split()}


def read_designator(text: str, config: HubConfig) -> str:
    """`KQA0101` is `KQ101`, unless the hub file itself names the carrier by its three letters."""
    match = _DESIGNATOR.fullmatch(text.strip().upper())
    if match is None:
        raise RecordError("a flight should be written like KQ101")
    carrier, number, suffix = match.groups()
    if carrier not in config.carriers and (len(carrier) == 2 or carrier not in config.partner_carriers):
        carrier = config.messages.carrier_codes.get(carrier) or IATA_OF_ICAO.get(carrier, carrier)
    return f"{carrier}{int(number)}{suffix}"


def read_station(text: str, config: HubConfig) -> str:
    """The IATA code for an ICAO one, where it is known."""
    code = text.strip().upper()
    if not re.fullmatch("[A-Z0-9]{3,4}", code):
        raise RecordError("a station should be an airport code such as NBO")
    return places()[code].iata if len(code) == 4 and code != config.hub and code in places() else code
