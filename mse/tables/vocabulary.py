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
    "fleet": "segment fleet_segment flotte flottille flota flotilla segmento frota",
    "species": "taxon espece especes especie especies",
    "trip": "voyage maree sortie marea viaje salida viagem mare",
    "grade": (
        "size_grade size_category size_class commercial_category category calibre categorie "
        "categorie_commerciale categorie_de_taille categoria categoria_comercial talla_comercial tamano tamanho"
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
