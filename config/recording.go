package config

// Recording decides what a recording leaves ambiguous.
type Recording struct{}

func (r *Recording) check(checker) {}
