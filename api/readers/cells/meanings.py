"""What the heading of a column says that it holds."""

from enum import Enum, auto
from functools import lru_cache

from api.readers.cells.vocabulary import Vocabulary


class Meaning(Enum):
    CHARACTERISTIC = auto()
    NAME = auto()
    """Of a characteristic, or of something else: only the rows can tell."""
    AXIS = auto()
    KIND = auto()
    """Of a characteristic, as in "diameter", or of something else."""
    MEASURED = auto()
    VALUE = auto()
    RESULT = auto()
    """A measured value if it holds numbers, and otherwise a verdict."""
    UNIT = auto()
    DERIVED = auto()
    """Worked out from the measured value, as its deviation from the nominal is."""
    NATURAL_LOWER = auto()
    NATURAL_UPPER = auto()
    SERIAL = auto()
    PART = auto()
    """One part, or a type of part."""
    COUNTER = auto()
    LOT = auto()
    TIME = auto()
    STREAM = auto()
    """One of several sources that make or measure parts side by side."""
    OPERATOR = auto()
    VERDICT = auto()


IDENTIFIERS = frozenset(
    {Meaning.SERIAL, Meaning.PART, Meaning.COUNTER, Meaning.LOT, Meaning.STREAM, Meaning.OPERATOR}
)
CONTEXT = IDENTIFIERS | {Meaning.TIME}
"""These say which part a row is about, or when and where it was made."""

_NUMBER = "(no|nr|nb|num|number|nummer|id|code|#|番号|名)?"
_NAMED = "(name|id|no|nr|num|number|nummer|code|cd|label|desc(ription)?|text|bezeichnung)?"

_MEANINGS = Vocabulary(
    {
        Meaning.CHARACTERISTIC: f"""(characteristics?|char|features?|dimensions?|param(eter)?s?){_NAMED}
            (test|check|inspection|measurement|measuring|measured?)(item|characteristic|parameter){_NAMED}
            dim (test|meas(ure(ment)?)?|dim|spec)name ((prüf)?merkmal[se]?|messgröße){_NAMED}
            (測定|検査|管理|测量|检测|检验)(項目|项目|箇所)名? 特性名? 要素名 (ชื่อ)?(คุณลักษณะ|พารามิเตอร์)
            (รายการ|หัวข้อ|จุด)(การ|ที่)?(วัด|ตรวจ(สอบ|วัด)?)""",
        Meaning.NAME: """name id item(name)? label description test tag(name)? variable key metric property
            element attribute measurand check (test)?step (meas(ur(ing|ement))?|test|check)point 測定点
            messpunkt messstelle messung prüfung bezeichnung 項目名? 项目 名称 名前 รายการ หัวข้อ ชื่อ""",
        Meaning.AXIS: "ax axis ach achse 軸 แกน",
        Meaning.KIND: "type typ kind control symbol idsymbol 種類",
        Meaning.MEASURED: """act(ual)?(value)? meas(ured)?(value|val)? measurementvalue ist(wert|maß)?
            mess(wert)? (測定|実測|計測|测量|实测)[値值] 実測 ค่า(ที่|การ)?วัด(ได้|จริง)? ค่าจริง""",
        Meaning.VALUE: """(numeric|result|test|param(eter)?|observed)?val(ue)? reading measure(ment)?
            observation wert [値值] 数值 ค่า""",
        Meaning.RESULT: """(test|measurement|numeric)?results? data (mess)?ergebnis (測定)?結果 结果
            ผล(การวัด|ลัพธ์)?""",
        Meaning.UNIT: "units?(ofmeasure(ment)?)? uom (maß)?einheit 単位 单位 หน่วย(วัด)?",
        Meaning.DERIVED: """dev(iation)? diff(erence)? delta error out(of)?tol(erance)? oot exceed bonus
            abw(eichung)? austol überschreitung 偏差 誤差 (ค่า|ส่วน)?เบี่ยงเบน""",
        Meaning.NATURAL_LOWER: "natlowertolid",
        Meaning.NATURAL_UPPER: "natuppertolid",
        Meaning.SERIAL: f"""((part|unit)?serial|ser|sn|serien|barcode|dmc){_NUMBER} partnb
            (part|unit|piece|dut|teile?)id (シリアル|製造番号|序列号|ซีเรียล){_NUMBER}
            (หมายเลข|เลข)(ซีเรียล|ประจำชิ้น)""",
        Meaning.PART: f"""(part|piece|workpiece|sample|specimen|dut|teile?|werkstück){_NUMBER}
            (ワーク|サンプル|部品|試料){_NUMBER} (หมายเลข|รหัส)?(ชิ้น(งาน)?|ตัวอย่าง)(ที่)?""",
        Meaning.COUNTER: """no nr # number index seq(uence)? row counter run trial cycle zähler lfdnr 番号
            balloon(no)? 連番 ลำดับ(ที่)? ครั้งที่""",
        Meaning.LOT: f"""(lot|batch|(work)?order|job|(sub)?group|shift){_NUMBER}
            (los|chargen?|auftrags?|stichprobe|schicht|ロット|批次|ล็อต|ล๊อต|กะ){_NUMBER}""",
        Meaning.TIME: """(meas(ure(ment|d))?|inspection|test)?(date|time|datetime|timestamp) day when
            (measured|created)at (mess)?(datum|zeit) uhrzeit datum(uhr)?zeit zeitstempel
            (測定)?(日時|日付|時刻|日) 时间 日期 วันที่ เวลา วัน(ที่)?เวลา""",
        Meaning.STREAM: f"""(cavity|cav|nest|machine|spindle|station|line|head|fixture|mou?ld){_NUMBER}
            (tool|stream|pallet|kavität|maschinen?|linie|spindel){_NUMBER}
            (キャビ(ティ)?|号機|機械|設備|ライン|เครื่อง(จักร)?|คาวิตี้|ไลน์){_NUMBER}""",
        Meaning.OPERATOR: f"""(operator|inspector|appraiser|user|who|prüfer|bediener){_NAMED}
            測定者 作業者 検査員 ผู้(วัด|ตรวจ(สอบ)?)""",
        Meaning.VERDICT: """status verdict judge?(ment)? pass(fail)? ok(ng|nok)? urteil bewertung (総合)?判定
            合否 สถานะ ผลการตัดสิน""",
    }
)


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    return _MEANINGS.sense_of(heading)
