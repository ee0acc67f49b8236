import pytest

from airfreq.tables.decoding import decode


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        *(("琉球,Zürich", name) for name in ["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
        *(("琉球,Zürich", name) for name in ["utf-16-le", "utf-16-be", "utf-32-le"]),
        *((words, "big5") for words in ["香港", "沖繩", "中華", "航線,長榮航空,載客人數"]),
        *(
            (words, "cp1252")
            for words in ["São Paulo,Århus", "€80,£70", "19\xa0747", "Größe – “A”"]
        ),
        ("中国东方航空,旅客运输量", "gbk"),
        ("日本航空,ボーイング", "cp932"),
        ("대한항공,인천국제공항", "cp949"),
        ("Аэрофлот,Москва", "cp1251"),
    ],
)
def test_text_comes_back_as_it_was_typed(words, encoding):
    text = f"year,name,flights\n2024,{words},365\n"
    assert decode(text.encode(encoding), "t.csv") == text


def test_one_windows_letter_does_not_spoil_a_utf8_file():
    assert (
        decode("Zürich,Málaga,Québec,".encode() + b"Li\xe8ge", "t") == "Zürich,Málaga,Québec,Liège"
    )


def test_marks_padding_and_split_accents_are_removed():
    assert decode("\ufeffa\x00\n\ufeffe\u0301\n\x1a".encode(), "t.csv") == "a\né\n"
