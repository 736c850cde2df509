package interp

// StringOf returns a copy of a string of the program.
func (m *Machine) StringOf(v Value) string { return string(m.bytesOf(v)) }
