//! `vqe token`: whoever can reach the database decides who can reach the API.

use clap::Subcommand;

use super::{Refusal, database, output};
use crate::store::{Scope, Store};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    database: database::Arguments,
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Print a new token. From the first one on, every request needs a token
    Create {
        /// Tokens of one owner see the same jobs
        #[arg(long, value_parser = owner)]
        owner: String,
        #[arg(long = "scope", value_delimiter = ',', default_value = "read,submit")]
        scopes: Vec<Scope>,
    },
    /// Print the tokens as lines of JSON, without their secrets
    List,
    /// Stop accepting a token
    Revoke {
        /// Its id, or the token itself
        token: String,
    },
}

fn owner(name: &str) -> Result<String, String> {
    let is_plain = (1..=100).contains(&name.chars().count()) && !name.contains(char::is_control);
    is_plain
        .then(|| name.to_owned())
        .ok_or_else(|| "expected 1 to 100 printable characters".to_owned())
}

pub async fn run(Arguments { database, action }: Arguments) -> anyhow::Result<()> {
    database.with(async |address, _| act(&Store::new(address, 1), action).await).await
}

async fn act(store: &Store, action: Action) -> anyhow::Result<()> {
    match action {
        Action::Create { owner, scopes } => {
            let (id, secret) = store.create_token(&owner, &scopes).await?;
            eprintln!("Made the token {id}. It is shown only once:");
            output::print(&secret)?;
        }
        Action::List => {
            for token in store.tokens().await? {
                output::print(&serde_json::to_string(&token)?)?;
            }
        }
        Action::Revoke { token } => {
            if !store.revoke_token(&token).await? {
                return Err(Refusal("there is no such token".to_owned()).into());
            }
        }
    }
    Ok(())
}
