"""A build takes a while, so each sketch holds several cases, and the code at input 1 picks one."""

import re

import numpy as np
import pytest

from dut.program.program import ProgramError
from dut.program.sketch import Sketch

UNO = r"""
#include <EEPROM.h>
#include <LiquidCrystal_I2C.h>
#include <wire.h>
LiquidCrystal_I2C lcd(0x27, 16, 2);
int mode, index, y1, time;
volatile int ticks, zero;
ISR(TIMER1_COMPA_vect) { ticks++; }
ISR(TIMER2_OVF_vect) { TCNT2 = 6; ticks++; }
ISR(ADC_vect) { ticks++; }

void setup() {
  pinMode(7, OUTPUT);
  pinMode(13, OUTPUT);
  digitalWrite(13, HIGH);
  pinMode(2, INPUT_PULLUP);
  Serial.begin(1000000);
  mode = analogRead(A0);
  delay(10);
}

void count() {
  while (ticks < 50);
  digitalWrite(7, HIGH);
}

void loop() {
  switch (mode) {
  case 0: return;
  case 1: delay(20); Serial.println(analogRead(1)); Serial.println(analogRead(A1)); break;
  case 2: analogRead(A0); digitalWrite(7, HIGH); for (;;) {}
  case 3: analogRead(A0); digitalWrite(13, LOW); while (1);
  case 4: digitalWrite(7, HIGH); analogRead(A0); while (!zero);
  case 6: analogRead(A2); break;
  case 7: analogReference(INTERNAL); analogRead(A0); break;
  case 8: formats(); break;
  case 9: TCCR1A = 0; TCCR1B = _BV(WGM12) | _BV(CS11); OCR1A = 1999; TCNT1 = 0;
    TIMSK1 = _BV(OCIE1A); count(); break;
  case 10: TCCR2A = 0; TCCR2B = _BV(CS22); TCNT2 = 6; TIMSK2 = _BV(TOIE2); count(); break;
  case 11: ADMUX = _BV(REFS0); ADCSRA |= _BV(ADATE) | _BV(ADIE) | _BV(ADSC); count(); break;
  case 12: Serial.begin(9600); for (int n = 0; n < 84; n++) Serial.print('x');
    PORTD |= _BV(PD7); break;
  case 13: lcd.print("0123456789"); digitalWrite(7, HIGH); break;
  case 14: wdt_enable(WDTO_30MS); break;
  case 15: Wire.requestFrom(0x48, 2); break;
  case 16: while (millis() < 50) {} digitalWrite(7, HIGH); break;
  case 17: again: goto again;
  case 18: ADMUX = _BV(REFS0) | 14; ADCSRA |= _BV(ADSC); while (bit_is_set(ADCSRA, ADSC));
    Serial.println(ADC); digitalRead(4); break;
  }
  mode = 0;
}

void formats() {
  char text[12];
  String words = String(" I=") + 1.5 + 'A' + F(" ");
  words.trim();
  words.replace("=", " = ");
  Serial.println(words + words.indexOf('A') + words.substring(4).toInt());
  Serial.println(255, HEX);
  Serial.println(byte(5), BIN);
  Serial.println(-0.125);
  Serial.println(2.5, 0);
  Serial.println(sqrt(-1.0));
  Serial.println(dtostrf(3.14159, 6, 2, text));
  Serial.printf("%ld %.1f%%l\n", int32_t(-4), 0.25f * 2);
  Serial.println(abs(-1.5) + max(1, 2.5) + constrain(9, 0, B11) + map(5, 0, 10, 0, 100));
  Serial.println(EEPROM.read(3) + digitalRead(2));
}
"""
ESP32 = r"""
int mode;
volatile int ticks;
QueueHandle_t queue = xQueueCreate(2, sizeof(int));
void IRAM_ATTR tick() { if (++ticks == 50) digitalWrite(26, HIGH); }
void setup() {
  pinMode(26, OUTPUT);
  mode = analogRead(34) - 2048;
  hw_timer_t *timer = mode == 1 ? timerBegin(0, 80, true) : timerBegin(2000000);
  timerAttachInterrupt(timer, &tick);
  if (mode == 1) { timerAlarmWrite(timer, 1000, true); timerAlarmEnable(timer); }
  if (mode == 2) timerAlarm(timer, 2000, true, 0);
  if (mode == 3) xTaskCreate(sender, "sender", 2048, NULL, 1, NULL);
  if (mode == 4) analogRead(GPIO_NUM_35);
  if (mode == 0) {
    analogReadResolution(10);
    printf("%d %lu\n", analogRead(34), analogReadMilliVolts(34));
  }
  if (mode == 1) while (true);
}
void loop() {
  int item;
  if (xQueueReceive(queue, &item, portMAX_DELAY) && item == 50) digitalWrite(26, HIGH);
}
void sender(void *) {
  TickType_t last = xTaskGetTickCount();
  for (int n = 1;; n++) { vTaskDelayUntil(&last, 1); xQueueSend(queue, &n, 0); }
}
"""
SAMPLES = 5000  # 100 ms
READY = 112e-6 + 0.010


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / next(iter(files))


def uno(path, patience=20, **options):
    return Sketch(path, 112e-6, 10, 5, patience, **options)


def play(sketch, mode, wait=0, inputs=2):
    """Input 2 is a ramp of one code for each 100 us."""
    codes = np.array([[mode] * SAMPLES, np.arange(SAMPLES) // 5], np.uint16)[:inputs]
    return sketch.run(codes[:, :1], wait, codes)


def texts(answer):
    assert not answer.failure
    return [text for _, text in answer.lines]


@pytest.fixture(scope="module")
def uno_file(tmp_path_factory):
    return write(tmp_path_factory.mktemp("uno"), {"relay.ino": UNO})


@pytest.fixture(scope="module")
def relay(uno_file):
    return uno(uno_file, contact_pins=[7])


@pytest.fixture(scope="module")
def esp32(tmp_path_factory):
    return Sketch(write(tmp_path_factory.mktemp("esp"), {"relay.ino": ESP32}), 20e-6, 12, 3.3, 20)


def test_an_empty_loop_ends_with_the_shot(relay):
    answer = play(relay, 0, wait=1)
    assert answer.levels == {7: [(-1, False)], 13: [(-1, True)]}
    assert answer.ready == pytest.approx(READY - 1, abs=5e-6)
    assert not answer.failure


def test_a_reading_is_the_code_at_its_instant_and_takes_read_time(relay):
    assert texts(play(relay, 1)) == ["301", "302"]


def test_a_pin_can_be_given_another_input_under_all_its_names(uno_file):
    answer = play(uno(uno_file, analog_pins={14: 1, 1: 1}), 1)
    assert texts(answer) == ["1", "1"]


@pytest.mark.parametrize(
    ("mode", "seconds"),
    [
        (9, 50 * 2000 * 8 / 16e6),
        (10, 50 * 250 * 64 / 16e6),
        (11, 50 * 13 * 128 / 16e6),
        (12, (84 - 64) * 10 / 9600),
        (13, 10 * (12 * 9 / 100e3 + 100e-6)),
        (16, 0.050 - READY),
    ],
)
def test_timers_and_slow_parts_take_their_time(relay, mode, seconds):
    answer = play(relay, mode)
    assert answer.levels[7][1] == (pytest.approx(READY + seconds, abs=20e-6), True)
    assert not answer.failure


def test_numbers_are_printed_as_on_a_chip(relay):
    expected = [
        "I = 1.50A81",
        "FF",
        "101",
        "-0.13",
        "3",
        "nan",
        "  3.14",
        "-4 0.5%l",
        "57.00",
        "256",
    ]
    assert texts(play(relay, 8)) == expected


def test_the_supply_can_be_measured_and_a_floating_pin_is_noted(relay, caplog):
    assert texts(play(relay, 18)) == [str(round(1.1 / 5 * 1024))]
    assert "reads the digital pin 4" in caplog.text


def test_parking_after_a_trip_is_no_failure(relay):
    answer = play(relay, 2)
    assert answer.levels[7][-1][1] is True
    assert not answer.failure


@pytest.mark.parametrize("mode", [3, 4])
def test_a_hang_fails_with_its_line(relay, uno_file, mode):
    line = UNO[: UNO.index(f"case {mode}:")].count("\n") + 1
    assert f"hung at {uno_file.as_posix()}:{line}." in play(relay, mode).failure


def test_a_hang_that_is_no_loop_fails_by_the_pcs_clock(uno_file):
    assert "hung" in play(uno(uno_file, patience=0.2), 17).failure


def test_a_starved_watchdog_fails(relay):
    assert re.search(r"watchdog.* 0\.042\d* s", play(relay, 14).failure)


@pytest.mark.parametrize(
    ("mode", "words"), [(6, r"reads A2 \(pin 16\)"), (7, "adc_reference is 5 V"), (15, "0x48")]
)
def test_a_reading_is_never_made_up(relay, mode, words):
    with pytest.raises(ProgramError, match=words):
        play(relay, mode)


def test_a_row_that_is_not_wired_is_no_input(uno_file):
    with pytest.raises(ProgramError, match="reads A1"):
        play(uno(uno_file, wired=[1]), 1)


def test_esp32_resolution_and_millivolts(esp32):
    assert texts(play(esp32, 2048, inputs=1)) == ["512 1650"]


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_esp32_timers_and_tasks(esp32, mode):
    answer = play(esp32, 2048 + mode, inputs=1)
    assert answer.levels[26][1] == (pytest.approx(0.050, abs=50e-6), True)
    assert not answer.failure


@pytest.mark.parametrize(("inputs", "pin"), [(1, 35), (2, 34)])
def test_esp32_pins_are_not_guessed_among_several(esp32, inputs, pin):
    with pytest.raises(ProgramError, match=f"pin {pin}"):
        play(esp32, 2048 + 4, inputs=inputs)


def test_a_folder_with_tabs_units_and_libraries(tmp_path):
    main = '#include "c.h"\r\n#include <Lib.h>\r\nvoid setup() { show(); }\r\nvoid loop() {}'
    path = write(
        tmp_path,
        {
            "a b/main.ino": b"\xef\xbb\xbf// \xb5A\r\n" + main.encode(),
            "a b/tab.ino": "void show() { Serial.println(in_c() + in_lib() + EXTRA + UP); }",
            "a b/other.ino": "void setup() {}\nvoid loop() {}",
            "a b/c.h": '#include "../up.h"\nextern "C" int in_c();',
            "a b/c.c": "int in_c(void) { int new = 1; return new; }",
            "up.h": "#define UP 4000",
            "libs/Lib/src/Lib.h": "int in_lib();",
            "libs/Lib/src/Lib.cpp": "int in_lib() { return 20; }",
            "libs/Unused/Unused.cpp": "broken",
            "libs/standin_extra.h": "#define EXTRA 300",
        },
    )
    sketch = uno(path, include=[tmp_path / "libs"])
    before = sketch.build()
    assert texts(play(sketch, 0)) == ["4321"]
    write(tmp_path, {"up.h": "#define UP 5000"})
    assert sketch.build() != before
    assert texts(play(sketch, 0)) == ["5321"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n#include <WiFi.h>", r"(?s)tab\.ino:2:.*has no WiFi\.h.*include"),
        ("void f() {\n\n ledcWrite(1, 2); }", r"(?s)tab\.ino:3:.*has ledcWrite.*standin_extra\.h"),
    ],
)
def test_what_is_missing_is_named_at_the_users_line(tmp_path, text, words):
    path = write(tmp_path, {"main.ino": "void setup() {}\nvoid loop() {}\n", "tab.ino": text})
    with pytest.raises(ProgramError, match=words):
        uno(path).build()
