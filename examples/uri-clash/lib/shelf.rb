# frozen_string_literal: true

class Shelf
  def initialize(titles)
    @titles = titles
  end

  def top = @titles.last
end

# This works, yet it is an error while the wrong plugin wins and the title is taken for an Array.
puts Shelf.new(%w[Emma Ulysses]).top&.upcase
