// Package plant turns the vessel file's types into the parameters that the engineering and
// signal packages take. It is the only place where the two meet.
package plant
