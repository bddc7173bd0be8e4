"""The words that titles are made of, in English | German | French | Spanish | Dutch.

A word names an idea, not a field: `rules.py` says which ideas make a field. Plurals and compounds need no entry.
An underscore joins the words of a phrase.
"""

# A key with several ideas gives its words all of them.
IDEAS = {
    # Who and where
    "id": "id no nr num number code ref reference # | nummer kennung referenz | numéro n° | número código |",
    "name": "name | bezeichnung | nom libellé intitulé raison_sociale | razón_social | naam",
    "nombre": "| | nombre | nombre |",  # a number or a name: its cells tell
    "van": "van | | | | van",  # a vehicle, or the start of a window
    "customer": "customer cust client account consignee recipient company store shop outlet site location place "
    "destination node branch venue patient school pharmacy | kunde kd empfänger firma filiale standort apotheke "
    "schule | destinataire tiers magasin établissement société lieu pharmacie école | cliente destinatario destino "
    "tienda nodo empresa ubicación farmacia colegio | klant debiteur ontvanger bedrijf winkel locatie apotheek",
    "order": "order job shipment consignment booking ticket so po | auftrag bestellung bestell sendung lieferschein "
    "| commande cde bl | pedido albarán envío | bestelling bestel opdracht zending",
    "stop": "stop drop visit call | stopp halt besuch | arrêt visite passage | parada visita | bezoek",
    "depot": "depot warehouse hub base home yard starting_location dc distribution_centre distribution_center | lager "
    "betriebshof | entrepôt | almacén depósito | magazijn standplaats",
    "vehicle": "vehicle veh vans truck wagon lorry fleet asset | fahrzeug fzg kfz lkw fuhrpark flotte wagen | véhicule "
    "camion parc | vehículo furgoneta flota | voertuig vrachtwagen wagenpark vloot",
    "plate": "plate reg rego registration licence_plate license_plate vrn vrm vin | kennzeichen kennz | "
    "immatriculation immat plaque | matrícula placa | kenteken nummerplaat",
    "driver": "driver courier rider engineer technician tech crew | fahrer techniker monteur | chauffeur conducteur "
    "livreur technicien | conductor chófer repartidor técnico | bestuurder bezorger koerier",
    "type": "type kind class category model make role | typ art modell | modèle catégorie | tipo modelo clase | soort",
    "address": "address addr street road house town city county postcode post_code postal zip country floor door "
    "zone area region district | adresse anschrift straße str haus ort stadt plz postleitzahl etage gebiet stockwerk "
    "| rue ville commune cp secteur | dirección calle ciudad población localidad municipio provincia zona piso "
    "| adres straat huis plaats woonplaats wijk regio",
    "remark": "note comment remark instruction description info contact phone tel telephone mobile fax email mail "
    "priority sequence seq year vat gate | bemerkung hinweis notiz kommentar beschreibung telefon "
    "ansprechpartner priorität baujahr | remarque commentaire observation consigne téléphone priorité "
    "année | nota observaciones comentario descripción teléfono contacto prioridad año "
    "| opmerking omschrijving telefoon prioriteit bouwjaar",
    "line": "line row | pos position zeile | ligne | línea | regel",
    "lat": "lat latitude | breitengrad breite | | latitud | breedtegraad breedte",
    "lon": "lon lng long longitude | längengrad länge | | longitud | lengtegraad lengte",
    "x": "x easting | rechtswert | | |",
    "y": "y northing | hochwert | | |",
    "coordinates": "coordinate coord gps geo geolocation point wgs84 | koordinate | coordonnée | coordenada | "
    "coördinaat coördinaten",
    # Goods
    "quantity": "quantity qty count how_many piece pcs items units | menge anzahl anz stück stk | quantité qté nb nbre "
    "unités | cantidad cant unidades uds piezas | aantal hoeveelheid stuks",
    "load": "load demand cargo | ladung lade bedarf | chargement demande | carga demanda | lading laad vraag",
    "amount": "amount charge | | | |",
    "weight": "weight wt wgt mass | gewicht gew masse | poids | peso |",
    "volume": "volume vol cube cubic | volumen | cubage | cubicaje | inhoud",
    "max": "max maximum maximal limit capacity cap holds | höchst maximale kapazität | capacité maxi limite "
    "| máximo máxima capacidad | capaciteit",
    "space": "space | stellplatz stellplätze platz plätze | emplacement | hueco | plaatsen",
    "max weight load": "payload | nutzlast zuladung | charge_utile cu | carga_útil | laadvermogen",
    "max volume": "loadspace | laderaum | | | laadruimte",
    "total": "total subtotal sum all grand_total | gesamt ges alle summe zwischensumme insgesamt | sous_total somme "
    "totaux | suma | totaal subtotaal",
    "gross": "gross | brutto | brut | bruto |",
    "gross weight": "gvw gvwr gvm mam towing axle authorised authorized | zul_gesamtgewicht zgg zulässig zul | ptac "
    "autorisé | mma autorizado | toegestane",
    "net": "net tare kerb curb unladen | netto leergewicht | | neto tara | leeggewicht",
    "each weight": "| stückgewicht | | | stukgewicht",
    "each": "each | einzel | unitaire | unitario |",
    "size": "size length width height | größe höhe | taille longueur largeur hauteur | tamaño largo ancho alto "
    "altura | hoogte",
    "product": "product item article sku goods material | artikel produkt ware | produit désignation | producto "
    "artículo |",
    "unit": "unit uom unit_of_measure | einheit me mengeneinheit | unité | unidad | eenheid",
    "delivery": "delivery deliveries deliver dlvy delivered to_deliver drop_off ship receiving goods_in ordered "
    "requested out | lieferung liefer anlieferung anliefer zustellung zustell annahme bestellt | livraison livrer "
    "livré réception | entrega entregar reparto recepción | levering lever leveren aflever bezorg bezorging",
    "pickup": "pickup pick_up collect to_collect collection uplift empty empties | abholung abhol leergut leer "
    "rücknahme | collecte ramassage enlèvement reprise reprendre vide | recogida recoger vacío | ophalen ophaal afhaal "
    "emballage leeg lege",
    "return": "return back round_trip | retoure rückkehr | retour | devolución regreso retorno vuelta | terug",
    "tank": "tank | | cuve citerne | cisterna |",
    "stock": "stock inventory supply on_hand | bestand vorrat | | existencias inventario | voorraad",
    # Time
    "time": "time hour dttm tm datetime | zeit uhrzeit uhr | heure temps horaire | hora tiempo horario | tijd tijdstip "
    "uur",
    "window": "window slot access_times access_hours tw | fenster avisiert | créneau plage fenêtre | ventana franja | "
    "venster tijdvak dagdeel moment",
    "opening": "open opening | öffnung öffnet geöffnet | ouverture ouvert ouvre ouvre_à | apertura abre abre_a abierto "
    "| geopend",
    "opening end": "close closing | schließt schließung | fermeture ferme | cierre cierra | sluit sluiting dicht",
    "start": "start begin clock_in from earliest early ready after not_before depart departure leave | von ab beginn "
    "anfang früheste frühestens abfahrt | début prise_de_service au_plus_tôt à_partir départ après | desde inicio "
    "inicial salida | vanaf vroegst vertrek aanvang",
    "end": "end to until clock_out till latest due promise promised by before not_after no_later_than deadline | bis "
    "ende späteste spätestens | fin jusqu avant au_plus_tard heure_limite | hasta final antes hora_límite | tot eind "
    "einde uiterlijk uiterste",
    "end service": "finish complete | fertig | | |",
    "arrival": "arrival arrive eta appointment | ankunft termin | arrivée rdv | llegada cita | aankomst afspraak",
    "service": "service svc unload unloading offload tip dwell handling on_site install installation | entlade "
    "entladung ablade vor_ort standzeit aufenthalt montage | déchargement sur_place intervention | servicio descarga "
    "montaje | lossen lostijd ter_plaatse",
    "duration": "duration dur | dauer | durée | duración | duur",
    "release": "release | freigabe | | |",
    "shift": "shift work working duty | schicht arbeit dienst einsatz | poste travail amplitude | turno jornada "
    "trabajo | werk ploeg",
    "driving": "driving drive travel transit waiting wait lead | fahr fahrt warte lenk | conduite trajet | conducción "
    "| rij reis",
    "break": "break lunch rest closed avoid ban restriction restricted except blackout not | pause mittag geschlossen "
    "ruhe sperre kein keine nicht sperr | déjeuner midi sauf interdit | pausa mediodía descanso siesta comida cerrado "
    "excepto | pauze gesloten geen niet",
    "reload": "reload reloading turnaround | nachlade | rechargement | recarga | herlaad",
    "date": "date | datum | | fecha |",
    "day": "day daily weekday today | tag wochentag heute | jour journalier | día diario hoy | dag vandaag",
    "period": "week weekly month monthly annual yearly | woche monat jahr | semaine mois | semana mes | maand jaar",
    "done": "completed shipped fulfilled invoiced on_stop paused suspended quote draft awaiting_stock | erledigt "
    "ausgeliefert | terminé | entregado | afgerond",
    "past": "created placed updated previous next invoice mot odometer mileage expiry | erstellt rechnung tüv "
    "kilometerstand | créé facture kilométrage | creado factura itv | aangemaakt factuur apk",
    "last": "last | letzte | dernier dernière | último última | laatste",
    # Vehicles and money
    "distance": "distance dist | entfernung strecke distanz | | distancia | afstand",
    "max distance": "range | reichweite | autonomie | autonomía | actieradius bereik",
    "speed": "speed | geschwindigkeit geschw tempo | vitesse | velocidad | snelheid",
    "trip": "trip run round route | tour fahrten | tournée rotation | viaje | rit ritten",
    "fuel": "fuel consumption mpg battery electric ev | kraftstoff verbrauch | carburant consommation | combustible "
    "consumo | brandstof verbruik",
    "money": "cost price value rate fee revenue sales cod paid balance credit discount tax wage delivery_charge | "
    "kosten preis wert betrag umsatz satz lohn | coût prix valeur montant tarif frais ht ttc | coste costo precio "
    "valor importe tarifa | prijs waarde bedrag tarief omzet",
    "fixed": "fixed standing hire | fix pauschale | fixe forfait | fijo | vast vaste",
    "hourly": "hourly | | | |",
    "overtime": "overtime | überstunden | heures_sup | horas_extra | overwerk",
    "penalty": "penalty | strafe | pénalité | penalización | boete",
    "late": "late lateness | verspätung | retard | retraso | te_laat",
    "available": "available availability avail active in_service in_use running roadworthy must_be_visited operational "
    "| verfügbar verfügbarkeit aktiv einsatzbereit | disponible dispo disponibilité actif en_service | disponibilidad "
    "activo operativo | beschikbaar actief inzetbaar",
    "unavailable": "unavailable not_available inactive off_road off_the_road vor out_of_service workshop in_shop "
    "in_the_shop garage repair maintenance broken sold sick holiday vacation on_leave annual_leave | nicht_verfügbar "
    "werkstatt defekt reparatur außer_betrieb krank urlaub | indisponible hors_service panne atelier réparation congé "
    "| no_disponible taller averiado avería baja fuera_de_servicio vacaciones | niet_beschikbaar defect onderhoud "
    "werkplaats buiten_dienst ziek verlof",
    "cancelled": "cancelled canceled blocked void credit_stop dont_visit do_not_visit on_hold postponed refunded | "
    "storniert storno gesperrt | annulé reporté | cancelado anulado cancelada anulada | geannuleerd vervallen",
    "status": "status state | zustand | statut état | estado |",
    "skill": "skill need needed require required wanted requirement equipment feature qualification | ausstattung "
    "anforderung erforderlich benötigt nötig qualifikation | compétence équipement besoin requis | habilidad "
    "equipamiento requiere requisito necesita | vaardigheid uitrusting vereist nodig",
    "temperature": "temperature temp | temperatur | | temperatura | temperatuur",
    "settings": "setting parameter assumption | einstellung | paramètre réglage | ajuste parámetro configuración | "
    "instelling",
    "per": "per | pro je | par | por |",
    "": "between of the in at for on is has a an and est estimated avg average planned approx list matrix table any | "
    "der des ca ø geschätzt liste | de du d l la le en à au moy moyenne estimé prévu | del el al media estimado lista "
    "| het te gem gemiddelde lijst",
}
# These mean something only at the end of a title, as in "Livraison de".
LAST_WORDS = {"start": "| nach | de du | | na", "end": "| vor | à au | a al | voor"}

# What is counted, by the name that a measure gets.
THINGS = {
    "pallets": "pallet plt pal skid ep | palette europalette | | palé palet |",
    "boxes": "box carton ctn | karton | boîte | caja | doos dozen",
    "cases": "case | | | |",
    "crates": "crate | kiste kasten kästen | caisse cagette casier | | krat krt kratten",
    "parcels": "parcel package pkg | paket packstück kolli | colis | bulto paquete | pakket pakketten colli",
    "cages": "cage roll_cage roll_container roll | rollcontainer rollwagen rolli gitterbox | | jaula | rolcontainer",
    "trolleys": "trolley trolleys cart | | chariot | carro | kar karren",
    "bags": "bag sack | säcke beutel | sac | saco bolsa | zak zakken",
    "kegs": "keg barrel cask drum | fass fässer | fût | barril | fust vaten",
    "trays": "tray | blech | plateau plateaux | bandeja |",
    "totes": "tote bin container | behälter wanne | bac conteneur | contenedor cubeta | bak bakken",
    "bundles": "bundle | bündel | liasse | fardo | bundel",
    "bottles": "bottle cylinder | flasche | bouteille | botella bombona | fles flessen",
    "meals": "meal portion | essen mahlzeit | repas | ración menú | maaltijd",
    "seats": "seat passenger pax | sitz sitzplätze fahrgäste | passager | pasajero asiento plaza | zitplaats",
    "gallons": "gallon gal | | | |",
    "loading metres": "ldm loading_metre loading_meter | lademeter | mètre_linéaire mpl | metros_lineales | laadmeter",
}

# What an order may need and a vehicle may have, by the name that the skill gets.
EQUIPMENT = {
    "tail lift": "tail_lift lift liftgate | hebebühne ladebordwand lbw | hayon | trampilla plataforma | laadklep",
    "chilled": "chilled chill cold cool cooled fridge refrigerated refrigeration reefer cold_chain | kühl kühlung "
    "gekühlt | frigo frigorifique réfrigéré froid | refrigerado frío frigorífico | koel koeling gekoeld",
    "frozen": "frozen freezer | tiefkühl tk | surgelé congelé | congelado | diepvries",
    "crane": "crane hiab | kran | grue | grúa | kraan",
    "forklift": "forklift moffett | stapler | | carretilla | kooiaap heftruck",
    "dangerous goods": "adr hazmat hazardous dangerous_goods | gefahrgut | | |",
    "ambient": "ambient dry standard normal | trocken ungekühlt | ambiant | ambiente seco | droog",
}
NO_EQUIPMENT = "ambient"  # any vehicle will do

# Words in cells.
YES = "true yes y x ✓ ✔ 1 | wahr ja j | vrai oui o | verdadero sí s | waar"
NO = "false no n 0 | falsch nein | faux non | falso | onwaar nee"
DONE = "delivered | geliefert | livré livrée | entregada | geleverd"  # beside the words for the idea done
IN_ORDER = "ok ready good fit free working on_road on_duty | frei bereit | libre | libre | vrij"
ALL_DAY = (
    "any anytime any_time all_day flexible 24h 24_hrs 24_hours 24/7 | ganztags ganztägig jederzeit egal "
    "| toute_la_journée journée indifférent | todo_el_día indiferente | hele_dag"
)
MORNING = "am morning | vormittag vormittags | matin | mañana mañanas | ochtend voormiddag"
AFTERNOON = "pm afternoon | nachmittag nachmittags | après_midi | tarde tardes | middag namiddag"
MONTHS = (
    "january januar janvier enero januari",
    "february februar février febrero februari",
    "march märz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
# A row of the fleet with only such words for a name is a kind of vehicle, and not one vehicle.
KINDS_OF_VEHICLE = (
    "car bike bicycle cargo scooter trailer rigid artic tractor tanker bus minibus small medium large big light "
    "heavy electric diesel own hired rented | transporter klein groß | fourgon camionnette vélo petit grand porteur "
    "| furgón pequeño grande | bestelwagen bestelbus bakwagen fiets groot"
)
