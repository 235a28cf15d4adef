// Package monitor is the one pipeline behind run, demo and analyze: samples in, records out.
//
// It does no I/O and reads no clock. The same calls in the same order give the same records, and
// how the samples are cut into messages changes only how the records of different subjects
// interleave. It is not goroutine-safe.
//
// A signal is an input, which orders its blocks. A shaft's pickup turns the speed input into
// marks, one for each step of angle. A probe resamples another input at those marks and hands
// working cycles to its owner, such as a section, which judges them.
//
// Everything else is a feature: a function listed in features.go that hooks itself in while the
// monitor is built.
//
//	data    Monitor.addInput, Monitor.subscribe, shaft.addProbe, shaft.addSection
//	events  the on… fields of Monitor, shaft and section
//	output  Monitor.emit, Monitor.newAlarm
//	state   keep for what must last the ship's life, buffer for work in progress
//
// A feature keeps its state in a struct of its own. The core's structs hold only hooks to it.
package monitor
