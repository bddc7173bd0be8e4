"""The encoding and the delimiter of CSV files."""

# ruff: noqa: RUF001
import pytest

import matheur
from matheur.formats.delimited import read_csv

LISTS = [
    ("cp1250", "Piekarnia Złoty Kłos;ul. Długa 5;Łódź"),
    ("cp1250", "Sklep Żabka;Świętokrzyska 3;Gdańsk"),
    ("cp1250", "Pekařství U Mlýna;Náměstí Míru 4;Plzeň"),
    ("cp1250", "Lekáreň Ľadová;Štúrova 2;Piešťany"),
    ("cp1250", "Pékség;Petőfi utca 3;Győr"),
    ("cp1250", "Pekara Klasić;Vukovarska 9;Čakovec"),
    ("cp1250", "Brutăria Mică;Strada Ştefan 2;Bucureşti"),
    ("cp1250", "Bäckerei Müller;Hauptstraße 1;Wrocław"),
    ("iso8859-2", "Księgarnia Śląska;ul. Wiśniowa 5;Elbląg"),
    ("iso8859-2", "Potraviny Žižkov;Školní 7;Košice"),
    ("cp1254", "Yıldız Fırını;Bağdat Caddesi 12;İstanbul"),
    ("cp1254", "Çiçekçi;Atatürk Bulvarı 3;Eskişehir"),
    ("cp1254", "Işıklı Büfe;Güneş Sokağı;Iğdır"),
    ("cp1252", "Price (£);£12;Volume (m³);2m³;½ pallet;1¾;4°C;€5;cost_£;5µm"),
    ("cp1252", "Bakaríið;Suðurgata 3;Þórshöfn"),
    ("cp1252", "Þórður;Álftamýri 2;Garðabær"),
    ("cp1252", "Padaria São João;Praça da Conceição nº 3, 2ºB;Guimarães"),
    ("cp1252", "Bøe Bageri;Østergade 4;Næstved;Malmö;Jyväskylä;Åre"),
    ("cp1252", "Crèmerie du Cœur;Allée des Frères;Sète"),
    ("cp1252", "Panadería Peña;Avda. España 1ª;Logroño"),
    ("cp1252", "Caffè Niccolò;Via Libertà;Forlì"),
    ("cp1252", "Müller;Søndergade;Hélène;Peña;São Brás;£3"),
]


@pytest.mark.parametrize(("encoding", "row"), LISTS)
def test_the_encoding_is_guessed_from_one_row(tmp_path, encoding, row):
    (path := tmp_path / "list.csv").write_bytes(f"{row}\r\n".encode(encoding))
    sheet = read_csv(path, "list")
    assert sheet.rows[0].cells == row.split(";") and f"read as {encoding};" in sheet.notes[0]


def test_a_list_with_bytes_that_western_windows_lacks_passes_the_first_look(tmp_path):
    tables = {"list": "id,x,y\nŤapešovo Piešťany,1,1\n", "depots": "id,x,y\nhub,0,0\n", "vehicles": "id\nvan\n"}
    for name, text in tables.items():
        (tmp_path / name).write_bytes(text.encode("cp1250"))
    problem = matheur.read(tmp_path / "list", depots=tmp_path / "depots", vehicles=tmp_path / "vehicles")
    assert problem.customers[0].id == "Ťapešovo Piešťany"


ROWS = "Adler;52,51;13,40;1,5\nBär, Filiale 2;52,52;13,41;2\nCentral;52,53;13,42;0,25\n"
HEADER = "Kunde;Breite;Länge;Gewicht\n"


@pytest.mark.parametrize(
    ("delimiter", "text"),
    [
        (";", HEADER + ROWS),
        (";", "Touren, Montag, 3. Mai, Nord, Süd\n\n" + HEADER + ROWS + "Stand: Mai, ohne Gewähr\n* netto, ca.\n"),
        (";", ";Lage;;Ladung\n" + HEADER + ROWS),
        (";", "Nom;Poids, kg\nAubépine;1,5\nBleuet;2,5\n"),
        (";", "Naam;Gewicht\nAker;1,5\nBeuk;2,5\nCeder;3,5;\n"),
        (";", "Ruta, lunes\nCliente;Peso;Notas\nAlba;1,5\nBrisa;2,5\nCima;3,5;a, b\n"),
        (";", "Lager, Montag\nName;Menge, kg\nNord;1,5\nStand: Mai, netto\nohne Gewähr, ca.\nNord, Süd\n"),
        (";", ";1;2\n1;0,0;2,5\n2;2,5;0,0\n"),
        ("\t", (HEADER + ROWS).replace(";", "\t")),
        ("|", (HEADER + ROWS).replace(";", "|")),
        (",", "Kunde,Bedarf\nAdler,Kühlung; Hebebühne; Kran\nBär,Kühlung; Hebebühne; Kran\n"),
        (",", "Tour; Montag\nKunde,Fenster,Menge\nAdler,8-12;14-16,1\nBär,8-12;14-16,2\n"),
        (",", 'Kunde,"Ort; Land"\n"Adler; Nord","A; B"\n"Bär; Süd","C; D"\n'),
        (",", "Kunde,Breite,Bedarf|Art\nAdler,52.5,a\nBär,52.6,b|c\n"),
        (",", "Kunde\nAdler\nBär\n"),
        (",", "id\nAdler; Nord\nBär\nCentral\n"),
    ],
)
def test_the_delimiter_is_found_without_knowing_the_titles(tmp_path, delimiter, text):
    (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
    assert read_csv(path, "list").delimiter == delimiter
