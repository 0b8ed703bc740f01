"""Prices, ranges, negation, colours, audience and plurals in each language that has word lists."""

import pytest

from tests.support.shops import Api, ids, open_shop

WORDS = {  # jacket, leather, red, men
    "german": ("Jacke", "Leder", "Rot", "Herren"),
    "french": ("Veste", "cuir", "Rouge", "Homme"),
    "spanish": ("Chaqueta", "cuero", "Rojo", "Hombre"),
    "portuguese": ("Jaqueta", "couro", "Vermelho", "Homem"),
    "italian": ("Giacca", "pelle", "Rosso", "Uomo"),
    "dutch": ("Jas", "leer", "Rood", "Heren"),
}
QUERIES = {  # up to 30, from 40 to 60, without leather, red, for women, cheap
    "german": "jacken bis 30 euro|jacke zwischen 40 und 60 €|jacke ohne leder|rote jacke|jacke für damen"
    "|günstige jacke",
    "french": "vestes moins de 30 euros|veste entre 40 et 60 €|veste sans cuir|vestes rouges|veste femme"
    "|veste pas chère",
    "spanish": "chaquetas hasta 30 euros|chaqueta entre 40 y 60 €|chaqueta sin cuero|chaqueta roja|chaqueta para mujer"
    "|chaqueta barata",
    "portuguese": "jaquetas até 30 euros|jaqueta entre 40 e 60 €|jaqueta sem couro|jaqueta vermelha|jaqueta para mulher"
    "|jaqueta barata",
    "italian": "giacche fino a 30 euro|giacca tra 40 e 60 €|giacca senza pelle|giacca rossa|giacca da donna"
    "|giacca economica",
    "dutch": "jassen tot 30 euro|jas tussen 40 en 60 €|jas zonder leer|rode jas|jas voor dames|goedkope jas",
}


def shop_in(language, folder, *products):
    return Api(open_shop(folder, [{"id": str(at), **p} for at, p in enumerate(products)], language=language))


@pytest.mark.parametrize("language", WORDS)
def test_each_language(tmp_path, language):
    jacket, leather, red, men = WORDS[language]
    women = {"german": "Damen", "french": "Femme", "spanish": "Mujer", "portuguese": "Mulher", "italian": "Donna"}
    api = shop_in(
        language,
        tmp_path,
        {"name": jacket, "price": 25, "category": men, "description": leather, "attributes": {"color": red}},
        {"name": jacket, "price": 35, "category": men, "description": leather, "attributes": {"color": "Navy"}},
        {"name": jacket, "price": 50, "category": women.get(language, "Dames"), "attributes": {"color": "Navy"}},
    )
    *exact, cheap = QUERIES[language].split("|")
    assert [ids(api.search(query)) for query in exact] == [["0"], ["2"], ["2"], ["0"], ["2"]]
    assert ids(api.search(cheap)) == ["0", "1", "2"]


def test_a_negated_bound_is_turned_round_or_left_alone(tmp_path):
    api = shop_in("portuguese", tmp_path, {"name": "Base", "price": 10}, {"name": "Base", "price": 28})
    assert ids(api.search("base não mais de 25 euros")) == ["0"]
    assert api.search("base sem passar de 25 euros")["understood"]["price"] is None


def test_a_comparison_that_is_not_understood_filters_nothing(tmp_path):
    api = shop_in("english", tmp_path, {"name": "Base", "price": 10}, {"name": "Base", "price": 33})
    reply = api.search("base alle 30 euros")
    assert (reply["understood"]["price"], reply["total"]) == (None, 2)


@pytest.mark.parametrize(
    ("language", "name", "query"),
    [
        ("portuguese", "Coloração Permanente", "colorações"),
        ("arabic", "أحذية رياضية", "احذيه"),
        ("arabic", "قَمِيص", "قميص"),
    ],
)
def test_other_forms_of_a_word(tmp_path, language, name, query):
    api = shop_in(language, tmp_path, {"name": name}, {"name": "Other"})
    assert ids(api.search(query, mode="keyword")) == ["0"]


def test_suggestions_keep_their_accents(tmp_path):
    api = shop_in("portuguese", tmp_path, *({"name": f"Coloração {n}", "brand": "Lume"} for n in ("Loira", "Ruiva")))
    suggestions = api.get("/autocomplete", params={"q": "colorac"}).json()["suggestions"]
    assert [s["text"] for s in suggestions if s["type"] == "query"] == ["coloração"]
    assert api.search("loira")["related"] == ["lume coloração"]
