"""From a case to what is played: wires, scales, passes and the waveform."""
