package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
)

// A spillFile reads and writes in the background, in the order asked. No
// goroutine outlives its transfer, so a tape that is dropped is simply
// collected, and the os package then closes its file.
type spillFile struct {
	file *os.File
	idle <-chan struct{} // closed when the latest transfer is done
}

// A transfer is the reading or writing of one chunk. Its results are valid once done is closed.
type transfer struct {
	done chan struct{}
	sum  uint32
	err  error
}

// open creates the file, unless that has been done.
func (f *spillFile) open(dir string) (err error) {
	if f.file == nil {
		f.file, err = createNameless(dir)
	}
	return err
}

func (f *spillFile) close() error {
	if f.file == nil {
		return nil
	}
	<-f.idle
	return f.file.Close()
}

func (f *spillFile) write(data []byte, position int64) *transfer {
	return f.start(func(file *os.File) (uint32, error) {
		_, err := file.WriteAt(data, position)
		return checksum(data), err
	})
}

// read checks the chunk against a sum that never left memory, which also
// catches a disk that returns an older chunk, or another one.
func (f *spillFile) read(data []byte, position int64, sum uint32) *transfer {
	return f.start(func(file *os.File) (uint32, error) {
		_, err := file.ReadAt(data, position)
		if errors.Is(err, io.EOF) || err == nil && checksum(data) != sum {
			err = fmt.Errorf("the chunk at byte %d of its file came back damaged", position)
		}
		return sum, err
	})
}

func (f *spillFile) start(work func(*os.File) (uint32, error)) *transfer {
	t, file, turn := &transfer{done: make(chan struct{})}, f.file, f.idle
	f.idle = t.done
	go func() {
		defer close(t.done)
		if turn != nil {
			<-turn
		}
		t.sum, t.err = work(file)
	}()
	return t
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }
