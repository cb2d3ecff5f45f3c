class Book < ApplicationRecord
  self.table_name = "volumes"

  belongs_to :owner, polymorphic: true, optional: true
  enum state: %w[shelved lent].index_by(&:itself), _prefix: true
end
