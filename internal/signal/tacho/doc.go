// Package tacho turns a speed pick-up's signal into shaft angle.
//
// Edges finds the pulses in a raw waveform or a logic analyser's transition list. Wheel gives each pulse its
// angle: it finds missing teeth and a zebra tape's butt joint, repairs lost and doubled pulses, and learns
// uneven pitch. Both give the same output however their input is cut, and hold bounded memory.
//
// No class rule says how to read a pick-up. Each threshold here is the project's own choice, unless its comment gives
// a derivation. The tests try the thresholds together on simulated pulses and on one recorded crank wheel.
package tacho
