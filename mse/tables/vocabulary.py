"""The words of headers in English, French, Spanish and Portuguese, as ``mse.core.words.plain`` writes them."""

NAMES = {
    "date": (
        "fecha dates data landing_date sale_date date_of_landing date_of_sale date_de_debarquement date_de_vente "
        "date_debarquement date_vente fecha_de_desembarque fecha_de_venta fecha_desembarque fecha_venta "
        "data_de_desembarque data_de_venda data_da_venda data_desembarque data_venda"
    ),
    "year": "yr annee an ano anio anyo",
    "month": "mois mes",
    "week": "semaine semana wk",
    "day": "jour dia day_of_year doy jour_de_l_annee jour_julien dia_del_ano dia_do_ano",
    "season": "saison temporada campagne campana epoca safra campanha epoca_de_pesca",
    "catch": (
        "catches capture captures captura capturas landings debarquements debarquement desembarques desembarque "
        "desembarcos prises ct descargas"
    ),
    "mean_weight": "average_weight poids_moyen peso_medio peso_promedio",
    "weight": "poids peso body_weight total_weight",
    "effort": "esfuerzo esforco effort_de_peche fishing_effort esfuerzo_pesquero esforco_de_pesca",
    "index": "cpue cpuet indice pue abundance_index indice_d_abondance indice_de_abundancia",
    "july_survey": (
        "campagne_juillet campagne_de_juillet campana_julio campana_de_julio campanha_julho campanha_de_julho"
    ),
    "october_survey": (
        "campagne_octobre campagne_d_octobre campana_octubre campana_de_octubre campanha_outubro "
        "campanha_de_outubro"
    ),
    "lpue": "dpue",
    "spawners": "geniteurs reproducteurs reproductores desovantes reprodutores",
    "recruits": "recrues recrutement reclutas reclutamiento recruitment recrutas recrutamento",
    "sex": "sexe sexo",
    "mature": "maturity maturite madurez maduro maturidade maturacao",
    "upwelling": (
        "upwelling_index indice_d_upwelling indice_upwelling afloramiento indice_de_afloramiento surgencia "
        "afloramento indice_de_afloramento ressurgencia"
    ),
}
"""Each quantity, with its other names."""

LABELS = {
    "vessel": (
        "boat ship canoe cfr navire bateau pirogue barque embarcation immatriculation barco buque embarcacion "
        "nave lancha matricula embarcacao navio"
    ),
    "gear": (
        "metier fishing_gear engin engin_de_peche arte arte_de_pesca aparejo artes petrecho aparelho apetrecho"
    ),
    "port": (
        "harbour harbor landing_port landing_site port_of_landing port_de_debarquement site_de_debarquement "
        "criee puerto lonja caleta puerto_de_desembarque porto lota porto_de_desembarque"
    ),
    "area": (
        "zone region ground fishing_ground fishing_area rectangle division subarea zone_de_peche secteur zona "
        "zona_de_pesca caladero area_de_pesca regiao pesqueiro"
    ),
    "fleet": "segment vessel_length fleet_segment flotte flottille flota flotilla segmento frota",
    "species": "taxon espece especes especie especies",
    "trip": "voyage maree sortie marea viaje salida viagem mare",
    "grade": (
        "size talla taille size_grade size_category size_class commercial_category category calibre categorie "
        "categorie_commerciale categorie_de_taille categoria categoria_comercial talla_comercial tamano tamanho "
        "length_class length_grade"
    ),
}
"""The roles whose cells name something, with their other names. Each is singular: ``trips`` counts them."""

_OF_A_LABEL = "id code name no nr n num number type nom numero nombre codigo cod nome tipo"
_PARTICLES = "de du d del da do of l la"
LABEL_WORDS = frozenset([*_OF_A_LABEL.split(), *_PARTICLES.split()])
"""What may stand beside a label's name, as in ``vessel_id`` and ``Nom du navire``."""

VALUE = ("value", "valeur", "valor", "importe", "montant")
PRICE = ("price", "prix", "precio", "preco")
_OF_A_PRICE = "mean average avg unit moyen unitaire medio promedio unitario per par por au a al le el"
PRICE_WORDS = frozenset(_OF_A_PRICE.split())
"""What may stand beside a price's name and unit, as in ``Prix moyen au kg``."""


def _set(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


KILOGRAMS = {
    word: kilograms
    for words, kilograms in (
        ("g gr grs gram grams gramme grammes gramo gramos grama gramas", 1e-3),
        ("kg kgs kgr kilo kilos quilo quilos kilogram kilograms kilogramme kilogrammes", 1.0),
        ("kilogramo kilogramos quilograma quilogramas", 1.0),
        ("qx quintaux", 100.0),
        ("t tn tns tm mt ton tons tonne tonnes tonelada toneladas", 1e3),
        ("kt kton ktons kilotons kilotonnes kilotoneladas", 1e6),
        ("lb lbs pound pounds libra libras livres", 0.45359237),
        ("oz ounces", 0.45359237 / 16),
        ("shortton", 2000 * 0.45359237),
        ("longton", 2240 * 0.45359237),
    )
    for word in words.split()
}
ANIMALS = _set(
    "n no nos nb nbre nr nro num number numbers nombre numero numeros effectif effectifs count counts",
    "ind inds indiv individual individuals individu individus individuo individuos animal animals animaux animales",
    "animais ejemplar ejemplares exemplar exemplares unit units unite unites unidad unidade unidades uds",
    "piece pieces pcs pieza piezas pecas",
)
MULTIPLES = {
    word: multiple
    for words, multiple in (
        ("hundred hundreds centaines cientos centenas", 1e2),
        (
            "000 000s 1000 1000s x1000 thousand thousands mille millier milliers mil miles millares milhares",
            1e3,
        ),
        ("million millions millon millones milhao milhoes", 1e6),
        ("billion billions milliard milliards", 1e9),
    )
    for word in words.split()
}
FILLERS = _set("in en em of de d x 1 metric metrique metriques metrica metricas")
DOUBTFUL_UNITS = _set(
    "q qq quintal quintals quintales quintais cwt hundredweight arroba arrobas stone stones mill mio mln mm k m",
    "box boxes crate crates basket baskets bag bags sack sacks bushel bushels barrel barrels dozen dozens tens",
    "caisse caisses bac bacs panier paniers sac sacs douzaines dizaines caja cajas cajones cestas sacos docenas",
    "decenas caixa caixas cabazes duzias dezenas litres liters litros lakh lakhs percent pct log ln",
)
"""Units whose size differs from place to place, or that could be several."""
PER = _set("per par por")
TIMES = _set(
    "year yr y a an annee ano month mois mes week semaine semana day jour dia season saison temporada"
)
REMARKS = _set(
    "weight wt poids peso biomass biomasse biomasa live vif vivo viva whole round entier entero inteiro fresh frais",
    "fish fresco wet landed debarque desembarcado nominal nominale nominales reported declared official provisional",
    "provisoire estimated annual annuelle annuelles anual monthly mensuelle mensual mensal weekly daily diaria",
)
"""What may stand beside a unit without changing it."""
TOTALS = _set("total totals totale totales totaux totais tot all ensemble")
FLEETS = _set(
    "art artisanal artisanale artisanales artesanal artesanales artesanais ind industrial industrielle",
    "industrielles industriales semi coastal inshore offshore cotiere cotieres hauturiere hauturieres costera",
    "costeira bajura altura polyvalent polivalente recreational commercial national nationale nacional foreign",
    "etrangere extranjera estrangeira trawl trawls trawler trawlers chalut chalutiers arrastre arrasto pot pots trap",
    "traps casier casiers nasa nasas covos alcatruz alcatruzes jig jigs jigger jiggers turlutte potera poteras",
    "net nets gillnet gillnets filet filets redes enmalle seine senne cerco line lines longline ligne palangre",
    "dredge drague freezer freezers congelateurs congeladores canoe canoes pirogue pirogues other others autre autres",
    "otro otros otras outros outras peche pesca",
)
"""Kinds of fleet and gear: catches that are headed by these are parts of one catch."""
FLEET_WORDS = _set(
    "fleet flotte flottille flota frota fishery gear engin arte",
    *(f"{fleet}{number}" for fleet in ("fleet", "flotte", "flota", "frota") for number in range(10)),
)
CURRENCIES = _set("eur euro euros usd gbp mad dh mru xof cfa fcfa clp mxn brl")
NOT_AMOUNTS = _set(
    "cv se sd error lower upper min max mean average avg moyenne moyen media medio per par por rate taux tasa taxa",
    "cum cumul cumulative cumulated cumulee cumulees acumulada acumulado accumulated limit quota tac target",
    "advice predicted fitted previous last lag by discard discards discarded rejets descartes value valeur valor",
    "price prix precio preco share date sample sampled effort",
)
"""Beside ``catch``, these make it something other than the period's catch."""
EFFORT_UNITS = _set(
    "day days jour jours dia dias hour hours h hr hrs heures horas trip trips marees sorties mareas viajes salidas",
    "viagens haul hauls traits lances vessel vessels boats navires barcos hooks fishing peche pesca pesquero mer sea",
)
LIKE_AMOUNTS = {
    "index": _set(
        "index indice cpue cpuet lpue pue dpue survey abundance abondance abundancia rendement rendimiento"
    ),
    "effort": _set(
        "effort esfuerzo esforco trips marees sorties mareas viajes salidas viagens hauls hours heures horas",
        "days jours dias boats vessels navires barcos hooks",
    ),
    "catch": _set(NAMES["catch"], "catch caught landed landing yield harvest removals discards bycatch")
    | FLEETS - _set("line net commercial peche pesca"),
    "weight": _set("weight poids peso"),
}
"""The words that make an unused column worth a caution."""

LINKS = _set(_PARTICLES, "a at en in em no n nb nr num number nombre numero total")
"""What may join or count the words of the names below."""
FISHING_TIMES = _set(
    "days jours journees dias jornadas time temps tiempo tempo duration duree duracion duracao"
)
AT_SEA = _set(
    "sea mer mar fished fishing peche peches pesca pescados faena absent trip maree marea viagem",
    "tow towed towing trawled trawling chalutage arrastre arrasto",
)
CLOCK_UNITS = {
    word: minutes
    for words, minutes in (
        ("h hr hrs hour hours heure heures hora horas", 60.0),
        ("min mins mn minute minutes minuto minutos", 1.0),
    )
    for word in words.split()
}
"""In minutes. A day is not among them, since a day's fishing is not 24 hours'."""
WEEKS = _set("week wk semaine semana")
WEEK_EDGES = _set(
    "ending ended end beginning starting start commencing date iso fin debut finissant terminant se commencant",
    "inicio fim final terminada termina que fecha data",
)
REGISTRATIONS = frozenset(
    frozenset(name.split("_"))
    for name in _set(
        "pln rss registration reg external_marking external_mark call_sign callsign ircs mmsi imo immat",
        "indicatif_radio marquage_externe matricula_folio distintivo_llamada conjunto_identificacao",
    )
)
"""What a vessel is known by, besides its name."""
UNIT_HEADERS = _set("unit units uom unite unites unidad unidades unidade measure")
UNIT_QUALIFIERS = _set(
    "name code measurement mesure medida weight poids peso quantity quantite cantidad quantidade"
)
"""Beside ``unit``, these do not say of which column."""

MILLIMETRES = {"mm": 1.0, "cm": 10.0}
"""The units of an animal's length."""
