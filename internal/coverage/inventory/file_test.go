package inventory_test

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/testenv"
)

func TestAFileIsFollowedAndTheLastGoodOneKept(t *testing.T) {
	dir := t.TempDir()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	// As Kubernetes mounts a ConfigMap: the file is a link through a link that is swapped.
	path := filepath.Join(dir, "cells.csv")
	must(os.Symlink(filepath.Join("..data", "cells.csv"), path))
	mount := func(text string) {
		version := t.TempDir()
		must(os.WriteFile(filepath.Join(version, "cells.csv"), []byte(text), 0o600))
		must(os.Symlink(version, filepath.Join(dir, "..new")))
		must(os.Rename(filepath.Join(dir, "..new"), filepath.Join(dir, "..data")))
	}

	file := inventory.NewFile(path, serving(t, "001-01"), slog.New(slog.NewTextHandler(t.Output(), nil)))
	ctx, cancel := context.WithCancel(t.Context())
	var watching sync.WaitGroup
	defer watching.Wait()
	defer cancel()
	watching.Go(func() { file.Watch(ctx) })
	expect := func(count int, problem string) {
		t.Helper()
		testenv.Eventually(t, "the inventory to have the problem: "+problem, func() bool {
			cells, state := file.Current()
			return cells.Len() == count && state.Cells == count && state.OK == (problem == "") && strings.Contains(state.Problem, problem)
		})
	}

	expect(0, "it cannot be read: no such file or directory")
	mount("tac,cell\n7,257\n7,258\n")
	expect(2, "")
	mount("<html>Please sign in</html>")
	expect(2, "no header")
	must(os.WriteFile(path, []byte("tac,cell\n7,257\n7,x\n"), 0o600))
	expect(1, `line 3: cell "x"`)
}

func TestAFolderIsNoInventory(t *testing.T) {
	if _, _, err := inventory.Load(t.Context(), t.TempDir(), inventory.Options{}); err == nil || err.Error() != "it is not a regular file" {
		t.Errorf("got %v", err)
	}
}

func TestCheckDescribesTheFileAndFailsOnABadRow(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cells.csv")
	const text = "TAC (hex),eNB,Cell,radio,Cell Lat,Cell Lon,PCI,Name\n10,9,1,LTE,52,4.5,5,Pier\n8,9,1,NR\n7,9,2,GSM\n7,9,x\n"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	err := inventory.Check(t.Context(), &out, path, serving(t, "001-01"))
	const want = `The inventory has 2 cells (LTE: 1, NR: 1, with a position: 1, in an emergency area: 0). Tracking areas: 2. Rows skipped: 1.
4 rows became 2 cells of 2 sites.
Columns taken:
  radio  column 4 "radio"
  tac    column 1 "TAC (hex)", in hexadecimal
  enb    column 2 "eNB"
  cell   column 3 "Cell"
  name   column 8 "Name"
  lat    column 5 "Cell Lat"
  lon    column 6 "Cell Lon"
Columns passed over: 7 "PCI".
The first cell, on line 2:
  identity       001-01:0x0000901, which is cell 1 of site 001-01:macro:9
  tracking area  16
  name           Pier
  position       latitude 52, longitude 4.5
Note: line 4 is the first that was skipped: radio "GSM" gets no warning from this gateway.
`
	if out.String() != want || err == nil || !strings.Contains(err.Error(), `line 5: cell "x"`) {
		t.Errorf("got\n%s\nand %v", out.String(), err)
	}
}
