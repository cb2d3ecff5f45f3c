ada = Librarian.create!(name: "Ada", age: 36, role: :staff, password: "x", colour: "red", score: "7")
Person.create!(name: "Bo", password: "y")
dune = Book.create!(title: "Dune", state: "lent", owner: ada)
Book.create!(title: "Emma")
ada.loans.create!(book: dune, due_on: "2020-01-02", fee: "1.5", days: 3, weight: 1, opens_at: "9:00", scan: "x", notes: [1])
ada.loans.create!(due_on: "2020-01-03")
ada.create_cactus!
Admin::APIKey.create!(id: "a", secret: "b")
