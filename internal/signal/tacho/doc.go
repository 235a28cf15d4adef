// Package tacho turns a speed pick-up's signal into shaft angle.
//
// Edges finds the pulses in a raw waveform or a logic analyser's transition list. Wheel gives each pulse its
// angle: it finds missing teeth and a zebra tape's butt joint, repairs lost and doubled pulses, and learns
// uneven pitch. Both give the same output however their input is cut, and hold bounded memory.
package tacho
