// A first relay, to replace with your own: it trips when the rms of 40 ms is above 4 A.
const int BREAKER = 8;
const float AMPERES_A_CODE = 10 * 5.0 / 1024;

void setup() { pinMode(BREAKER, OUTPUT); }

void loop() {
  float squares = 0;
  int taken = 0;
  const unsigned long began = micros();
  do {
    const float amperes = (analogRead(A0) - 512) * AMPERES_A_CODE;
    squares += amperes * amperes;
    taken++;
  } while (micros() - began < 40000);
  if (squares / taken > 4 * 4) digitalWrite(BREAKER, HIGH);
}
