// Package sim simulates the ship of a vessel file.
//
// It integrates the equations of motion of engine, shaft and propeller along a speed [Programme], so that resonance
// builds up and rings. Its sensors read in the units that the vessel file gives them, and can be spoiled.
// The same options give the same samples, however they are cut into blocks.
//
//	ship, err := sim.New(sim.Vessel(), sim.Options{Programme: sim.From(40).Ramp(70, 120).Hold(10)})
//	for !ship.Done() {
//		messages := ship.Messages(200 * time.Millisecond) // or Next for blocks, or WriteRecording for files
//	}
package sim
