package monitor

import "fmt"

// Refusal says why a command does not suit the present state. Nothing was changed.
type Refusal string

func (r Refusal) Error() string { return string(r) }

func refusef(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }
