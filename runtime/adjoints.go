package ad

type adjointMemory struct{}
