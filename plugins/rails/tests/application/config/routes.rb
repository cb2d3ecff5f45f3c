Rails.application.routes.draw do
  root "people#index"
  get "about-us" => "pages#about"
  get "help/faq", to: "pages#faq"
  get "join/:code", to: "people#new", as: :join
  get "secret", to: "pages#secret", as: nil
  direct(:homepage) { "https://example.com" }

  concern :commentable do
    resources :comments, only: %i[index create]
  end

  resources :people, concerns: :commentable do
    get :search, on: :collection
    get :preview, on: :new
    get :badge
    member { post :ban }
    resource :profile, except: :new do
      get :photo
    end
    resources :loans, shallow: true do
      resources :renewals, only: %i[new show]
    end
  end

  resources :sheep, :cacti, only: %i[index show]
  resources :books, as: :titles, only: :edit

  namespace :admin do
    root "dashboard#show"
    resources :api_keys, only: :destroy
    scope as: :old, path: "v1" do
      resources :reports, only: :index
    end
    shallow do
      resources(:teams, only: []) { resources :members }
    end
  end

  constraints(format: "json") { draw :api }
end
