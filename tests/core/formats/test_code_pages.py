"""One name alone is mostly enough to tell its code page."""

import pytest

from kinjoint.formats.code_pages import likeliest

NAMES = {
    "cp1252": "Pièce Gehäuse Träger Größe Öse Füße Bâti Écrou Piñón Válvula Peça Ação Ø12 90° Støtte Kåpa TÜR Côté",
    "cp1251": "Вал Корпус КОРПУС Ось Шестерня Деталь1 Гайка_М6 Рычаг Крышка Шайба Підшипник болт ВТУЛКА Сборка Зуб",  # noqa: RUF001
    "gbk": "轴承 齿轮 零件1 装配体 底座 连杆 螺栓 电机 支架 外壳 曲柄 滑块 垫片 盖板 轴",
    "cp950": "軸承 齒輪 零件1 組合件 底座 連桿 螺栓 馬達 蓋板 滑塊",
    "cp932": "歯車 軸受 部品1 ボルト アセンブリ ベース ねじ 本体 ｼｬﾌﾄﾍﾞｰｽ 軸 カバー",
}
# These bytes are a likely name in another page too.
NEED_COMPANY = ("齒輪", "滑塊", "ｼｬﾌﾄﾍﾞｰｽ")


@pytest.mark.parametrize("page", NAMES)
def test_the_names_of_parts(page):
    names = NAMES[page].split()
    assert likeliest(name.encode(page) for name in names) == page
    assert [name for name in names if likeliest([name.encode(page)]) != page and name not in NEED_COMPANY] == []
