// A current monitor that latches an alarm. "LIMIT 5" sets it in amperes, and "CLEAR" resets it.
const float AMPERES_A_CODE = 10 * 5.0 / 1024;

float limit = 15;
bool latched;

void setup() {
  Serial.begin(115200);
  Serial.println(F("monitor ready"));
}

void loop() {
  if (Serial.available()) obey(Serial.readStringUntil('\n'));
  float squares = 0;
  int taken = 0;
  for (const unsigned long began = millis(); millis() - began < 100; taken++) {
    const float amperes = (analogRead(A0) - 512) * AMPERES_A_CODE;
    squares += amperes * amperes;
  }
  const float rms = sqrt(squares / taken);
  Serial.println("load " + String(rms, 2) + " A");
  if (rms > limit && !latched) {
    latched = true;
    Serial.println(F("OVERLOAD"));
  }
}

void obey(String command) {
  if (command.startsWith("LIMIT")) {
    limit = command.substring(6).toFloat();
    Serial.println("limit is " + String(limit, 0));
  } else if (command.startsWith("CLEAR")) {
    latched = false;
    Serial.println(F("cleared"));
  }
}
