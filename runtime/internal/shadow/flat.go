package shadow

import "reflect"

// Flat reports whether a value of type t is nothing but numbers and booleans, and so refers to no memory.
func Flat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() == 0 || Flat(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if !Flat(t.Field(i).Type) {
				return false
			}
		}
		return true
	default:
		return t.Kind() <= reflect.Complex128
	}
}

// IsTape reports whether t is *ad.Tape, which no walk of a program's memory enters.
func IsTape(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer && t.Elem().Name() == "Tape" && t.Elem().PkgPath()+"/internal/shadow" == reflect.TypeFor[Map]().PkgPath()
}
