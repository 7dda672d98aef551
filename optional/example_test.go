package optional_test

import (
	"encoding/json"
	"fmt"

	"cbgw/optional"
)

func Example() {
	var fields struct {
		Zero    optional.Value[int] `json:"zero,omitzero"`
		Null    optional.Value[int] `json:"null"`
		Missing optional.Value[int] `json:"missing,omitzero"`
	}
	fields.Null = optional.Of(5)
	if err := json.Unmarshal([]byte(`{"zero": 0, "null": null}`), &fields); err != nil {
		panic(err)
	}
	fmt.Println(fields.Zero.Get())
	fmt.Println(fields.Null.Present(), fields.Missing.Or(7))

	text, err := json.Marshal(fields)
	fmt.Println(string(text), err)
	// Output:
	// 0 true
	// false 7
	// {"zero":0,"null":null} <nil>
}

func ExampleValue_Format() {
	var absent optional.Value[int]
	fmt.Printf("%v, %#04x, %+v\n", optional.Of(1), optional.Of(15), struct{ Count optional.Value[int] }{absent})
	// Output: 1, 0x000f, {Count:<none>}
}
