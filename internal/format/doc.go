// Package format is a group of packages, each of which reads or writes one notation, such as the
// spelling of a unit, a path into JSON or a CSV file. It has no code of its own.
//
// A package belongs here if it only translates. It judges nothing and opens no connection.
package format
