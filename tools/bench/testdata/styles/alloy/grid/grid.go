// Package grid provides periodic three-dimensional scalar fields.
package grid

// Field is a cell-centred field with one layer of ghost cells.
type Field struct {
	Nx, Ny, Nz int
	Dx         float64
	data       []float64
}

// New returns a field of zeros.
func New(nx, ny, nz int, dx float64) *Field {
	return &Field{nx, ny, nz, dx, make([]float64, (nx+2)*(ny+2)*(nz+2))}
}

func (f *Field) index(i, j, k int) int { return ((i+1)*(f.Ny+2)+j+1)*(f.Nz+2) + k + 1 }

// At returns a cell's value. Indices run from -1 to N.
func (f *Field) At(i, j, k int) float64 { return f.data[f.index(i, j, k)] }

// Set overwrites a cell's value.
func (f *Field) Set(i, j, k int, v float64) { f.data[f.index(i, j, k)] = v }

// Add increments a cell's value.
func (f *Field) Add(i, j, k int, v float64) { f.data[f.index(i, j, k)] += v }

// Load fills the interior from a row-major slice.
func (f *Field) Load(src []float64) {
	for i := 0; i < f.Nx; i++ {
		for j := 0; j < f.Ny; j++ {
			o := f.index(i, j, 0)
			src = src[copy(f.data[o:o+f.Nz], src):]
		}
	}
}

// Wrap refreshes the ghost cells.
func (f *Field) Wrap() {
	for i := 0; i < f.Nx; i++ {
		for j := 0; j < f.Ny; j++ {
			f.Set(i, j, -1, f.At(i, j, f.Nz-1))
			f.Set(i, j, f.Nz, f.At(i, j, 0))
		}
		for k := 0; k < f.Nz; k++ {
			f.Set(i, -1, k, f.At(i, f.Ny-1, k))
			f.Set(i, f.Ny, k, f.At(i, 0, k))
		}
	}
	plane := (f.Ny + 2) * (f.Nz + 2)
	copy(f.data[:plane], f.data[f.Nx*plane:])
	copy(f.data[(f.Nx+1)*plane:], f.data[plane:2*plane])
}

// Laplacian applies the seven-point stencil.
func (f *Field) Laplacian(i, j, k int) float64 {
	return (f.At(i-1, j, k) + f.At(i+1, j, k) +
		f.At(i, j-1, k) + f.At(i, j+1, k) +
		f.At(i, j, k-1) + f.At(i, j, k+1) - 6*f.At(i, j, k)) / (f.Dx * f.Dx)
}
