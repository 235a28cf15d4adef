// Package feature is a group of packages, one for each thing that the monitor watches for, such as
// a barred range, a misfiring cylinder or a jack-up run. It has no code of its own.
//
// A package here holds the logic and the state of its feature. It does no I/O and reads no clock.
// It does not import the monitor: a file in internal/monitor feeds it, and turns its answers into
// records and alarms.
package feature
