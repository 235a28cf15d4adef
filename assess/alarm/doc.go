// Package alarm decides when a condition becomes an alarm, and when it stops being one.
// Time is an argument.
package alarm
