ActiveRecord::Schema.define(version: 1) do
  create_table "people", force: :cascade do |t|
    t.string "name", null: false
    t.integer "age"
  end

  create_table "loans", force: :cascade do |t|
    t.integer "borrower_id", null: false
    t.string "title", null: false
    t.date "due_on", null: false
    t.boolean "returned", default: false, null: false
  end
end
