Person.create!(name: "Ada").loans.create!(title: "Dune", due_on: Date.new(2030, 1, 2))
