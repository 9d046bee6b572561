// Undervoltage on an Uno: below 184 V for 200 ms, it releases a relay module that is active LOW.
const byte SENSOR = A0;
const byte RELEASE = 4;
const float VOLTS_A_CODE = 200 * 5.0 / 1024;

unsigned long healthyAt;

void setup() {
  digitalWrite(RELEASE, HIGH);
  pinMode(RELEASE, OUTPUT);
  Serial.begin(115200);
  delay(500);
  Serial.println(F("undervoltage relay started"));
  healthyAt = millis();
}

void loop() {
  const float volts = measure();
  Serial.println("U: " + String(volts, 1));
  if (volts >= 184) healthyAt = millis();
  digitalWrite(RELEASE, millis() - healthyAt >= 200 ? LOW : HIGH);
}

float measure() {
  float squares = 0;
  int taken = 0;
  for (const unsigned long began = micros(); micros() - began < 20000; taken++) {
    const float volts = (analogRead(SENSOR) - 512) * VOLTS_A_CODE;
    squares += volts * volts;
  }
  return sqrt(squares / taken);
}
