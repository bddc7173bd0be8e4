"""Whole lists as ten trades keep them. None needs a change or an answer."""

import pytest

import matheur
from tests.builders import solve
from tests.sheets.lists import stated, write_tables

LISTS = {
    "bakery": (
        {
            "Morning drops": """Drops for Tue 12 Jan 2027
            Shop|Postcode|Lat|Long|Trays|Not before|Not after|Drop (mins)|Order value
            Corner Stores|AB1 2CD|53.81|-1.55|14|5:30am|7am|6|£84.00
            TOTAL||||14""",
            "Bakehouse": "Site|Lat|Long / Bakehouse|53.8|-1.5",
            "Vans": "Reg|Driver|Max trays|Start|Avg mph / AB21 CDE|Driver A|48|05:00|22",
        },
        {"demand": 14, "earliest": 330, "latest": 420, "service": 6},
        {"capacity": 48, "count": 1, "shift_start": 300},
    ),
    "brewery": (
        {
            "Aufträge": """Kd.-Nr.|Gaststätte|Breite|Länge|Fässer|Leergut|Anlieferung von|Anlieferung bis
            1042|Zur Linde|48,41|9,98|6|4|8 Uhr|11 Uhr""",
            "Lager": "Bezeichnung|Breite|Länge / Rampe|48,4|10,0",
            "Fuhrpark": "Fahrzeugtyp|Anzahl|Kapazität (Fässer)|€/km|Ø km/h / Pritsche|2|40|0,95|40",
        },
        {"demand": 6, "pickup": 4, "earliest": 480, "latest": 660},
        {"capacity": 40, "count": 2, "distance_cost": 0.95},
    ),
    "pharmacy wholesale": (
        {
            "officines": "Officine|Coordonnées|Nb bacs|Horaires|Frigo / du Marché|47.21, -1.55|3|9h-12h et 14h-19h|oui",
            "dépôt": "Nom|Coordonnées / Agence|47.2, -1.6",
            "véhicules": "Immatriculation|Capacité (bacs)|Frigo|Vitesse (km/h) / AB-123-CD|36|oui|35",
        },
        {"demand": 3, "windows": ((540, 720), (840, 1140)), "needs": ("chilled",)},
        {"capacity": 36, "count": 1, "skills": ("chilled",)},
    ),
    "fruit": (
        {
            "Pedidos": "Cliente|Latitud|Longitud|Cajas|Peso (kg)|Importe (€) / Bar Sol|39.47|-0.37|12|180|240.50",
            "Almacén": "Nombre|Latitud|Longitud / Nave|39.5|-0.4",
            "Flota": "Tipo|Unidades|Máx. cajas|Carga útil (t)|Coste fijo / Furgón|2|90|1.15|40 €",
        },
        {"sizes": {"boxes": 12, "kg": 180}},
        {"capacities": {"boxes": 90, "kg": 1150}, "count": 2, "fixed_cost": 40},
    ),
    "flowers": (
        {
            "Adressen": """Soort|Naam|GPS|Karren|Venstertijd|Lostijd (min)
            Depot|Veiling|52.26, 4.78||5-15|
            Klant|Bloemhuis|52.3, 4.9|3|8-12|10""",
            "Wagens": "Kenteken|Max. karren|Gem. snelheid (km/u)|Beschikbaar / VAB-12-C|12|38|ja",
        },
        {"demand": 3, "earliest": 480, "latest": 720, "service": 10},
        {"capacity": 12, "count": 1},
    ),
    "furniture": (
        {
            "Manifest": """Sales Order|Ship To|Lat|Lon|Item|Qty|Weight Each (lb)|Appointment
            S1|Loft 4|41.9|-87.7|sofa|1|150|1-5 PM
            S1|Loft 4|41.9|-87.7|chair|4|20|1-5 PM""",
            "Warehouse": "Warehouse|Lat|Lon / West|41.88|-87.8",
            "Trucks": "Truck #|Payload (lbs)|MPH / 12|3,000|25",
        },
        {"demand": {"sofa": 1, "chair": 4}, "sizes": {"lb": 230}, "earliest": 780, "latest": 1020},
        {"capacities": {"lb": 3000}, "count": 1},
    ),
    "heating oil": (
        {
            "Tickets": "Account|Lat|Lon|Tank size (l)|Litres to deliver|Price / Hill Farm|54.6|-6.2|2500|900|£612",
            "Yard": "Name|Lat|Lon / Terminal|54.62|-5.9",
            "Tankers": "Fleet no|Capacity (m3)|Status / T1|12|In service",
        },
        {"demand": 0.9},
        {"capacity": 12, "count": 1},
    ),
    "newspapers": (
        {
            "Night run": "Outlet|Latitude|Longitude|Bundles|Earliest|Latest / Kiosk|52.95|-1.15|14|01:00|04:30",
            "Depot": "Depot|Latitude|Longitude|Open|Close / Press|52.9|-1.1|22:00|06:00",
            "Vans": "Van type|No. available|Bundles per van|Speed km/h / long|2|55|50",
        },
        {"demand": 14, "earliest": 1500, "latest": 1710},
        {"capacity": 55, "count": 2},
    ),
    "boiler service": (
        {
            "Jobs": "Job ref|Site|Lat|Lng|Skill required|Duration (hrs)|Arrive by / J1|Mill|53.5|-2.3|gas|1.5|noon",
            "Engineers": """Engineer|Start lat|Start lng|Skills|Hours|Hourly rate
            Driver A|53.4|-2.2|Gas|08:00-17:00|£30""",
            "Assumptions": "Setting|Value|Unit / Average speed|30|km/h",
        },
        {"service": 90, "latest": 720, "needs": ("Gas",)},
        {"count": 1, "depot": "depot 1", "skills": ("Gas",), "shift_start": 480, "shift_end": 1020, "time_cost": 0.5},
    ),
    "waste collection": (
        {
            "Sites": "Location|Collection (kg) / Depot| / Market|450",
            "Mileage": "miles|Depot|Market / Depot|0|10 / Market|10|0",
            "Parameters": "Truck capacity (t)|8 / Number of trucks|3 / Cost per mile|$1.609344",
        },
        {"pickup": 450},
        {"capacity": 8000, "count": 3},
    ),
}


@pytest.mark.parametrize("trade", LISTS)
def test_a_list_is_read_as_it_is_kept_and_planned(trade, tmp_path):
    tables, order, vehicle = LISTS[trade]
    found = matheur.read(write_tables(tmp_path, **tables))
    assert (stated(found.customers), stated(found.vehicle_types), len(found.depots)) == ([order], [vehicle], 1)
    assert len(solve(found, 9, bound=False).routes) == 1
